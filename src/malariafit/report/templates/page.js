// Folded sections open for a link into them, and for printing. Recent browsers also open them for a search.
{
  const folds = [...document.querySelectorAll(".fold")];
  const button = document.getElementById("unfold");

  const openTarget = (hash) => {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    const fold = target?.closest(".fold") ?? target?.querySelector(":scope > .fold");
    if (!fold || fold.open) return;
    fold.open = true;
    target.scrollIntoView();
  };
  openTarget(location.hash);
  addEventListener("hashchange", () => openTarget(location.hash));
  // A second click on the same link changes no hash.
  document.addEventListener("click", (event) => {
    const link = event.target.closest('a[href^="#"]');
    if (link) openTarget(link.hash);
  });

  let openedForPrint = [];
  addEventListener("beforeprint", () => {
    openedForPrint = folds.filter((fold) => !fold.open);
    for (const fold of openedForPrint) fold.open = true;
  });
  addEventListener("afterprint", () => {
    for (const fold of openedForPrint) fold.open = false;
  });

  if (button) button.hidden = false;
  button?.addEventListener("click", () => {
    const open = button.textContent === "Open all";
    for (const fold of folds) fold.open = open;
    button.textContent = open ? "Fold all" : "Open all";
  });
}
