"""The Streamlit application and the command line. Internal: use `bjcore` from scripts."""
