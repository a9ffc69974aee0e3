"""Charts, equations, tables and sentences. Nothing here knows which program shows them."""
