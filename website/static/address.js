// Keeps a page's settings after the # of its address, for sharing and for the Back button.

const addressSettings = () => new URLSearchParams(location.hash.slice(1));

function keepInAddress(settings) {
  history.replaceState(null, "", `#${new URLSearchParams(settings)}`);
}

// An unknown value selects the first option.
function selectOption(menu, value) {
  menu.selectedIndex = Math.max(0, [...menu.options].findIndex((option) => option.value === value));
}
