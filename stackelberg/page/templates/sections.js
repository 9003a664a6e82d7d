
// A closed section opens when a link leads to it, and for as long as the page is being printed.
function openSection(hash) {
  const section = document.getElementById(hash.slice(1))?.closest("details");
  if (section) section.open = true;
}
addEventListener("click", (event) => openSection(event.target.closest("a")?.hash ?? ""));
openSection(location.hash);

addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details:not([open])")];
  closed.forEach((section) => { section.open = true; });
  addEventListener("afterprint", () => closed.forEach((section) => { section.open = false; }), { once: true });
});
