// Tells the server when the screen is narrow, and gives each new page a clean start.

const NARROW = matchMedia("(max-width: 640px)");

// The heading takes the focus, so that Tab leads into the page and a screen reader announces it.
function arrive() {
  if (NARROW.matches) {
    document.querySelector('.stSidebar button[aria-controls="stSidebar"][aria-expanded="true"]')?.click();
  }
  const heading = document.querySelector(".stMain h1");
  heading?.setAttribute("tabindex", "-1");
  heading?.focus({ preventScroll: true });
}

export default function ({ data, setTriggerValue }) {
  const report = () => NARROW.matches !== data.narrow && setTriggerValue("measured", { narrow: NARROW.matches });
  NARROW.onchange = report;
  report();
  if (window.bjstudioPlace !== undefined && window.bjstudioPlace !== data.place) arrive();
  window.bjstudioPlace = data.place;
}
