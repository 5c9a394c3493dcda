// Keeps a page's settings after the # of its address, for sharing and for the Back button.

const addressSettings = () => new URLSearchParams(location.hash.slice(1));

function keepInAddress(settings) {
  history.replaceState(null, "", `#${new URLSearchParams(settings)}`);
}

// Reads the address now and after each change. A link within the page, such as "Back to top",
// replaces the settings by an anchor, so they are written again.
function followAddress(read, write) {
  addEventListener("hashchange", () => (location.hash.includes("=") ? read() : setTimeout(write)));
  read();
}

// An unknown value selects the first option.
function selectOption(menu, value) {
  menu.selectedIndex = Math.max(0, [...menu.options].findIndex((option) => option.value === value));
}
