"use strict";

// A link opens the folded sections around its target.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  let fold = target?.closest("details");
  for (; fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target?.scrollIntoView();
}
addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) reveal(link.hash);
});
reveal(location.hash);

// Paper cannot be clicked, so everything is unfolded for it.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const fold of unfolded) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of unfolded) fold.open = false;
});

// The sliders look up a grid that was worked out with the report.
const percent = (share) => (share === null ? "n/a" : `${Math.round(100 * share)}%`);

addEventListener("input", (event) => {
  const box = event.target.closest(".sliders");
  if (!box) return;
  const grid = (box.grid ??= JSON.parse(box.dataset.grid));
  const part = (name) => box.querySelector(`[name=${name}]`);
  const [row, column] = [part("lc").value, part("effort").value];
  const risk = grid.risk[row][column];
  part("size").value = part("lc").ariaValueText = grid.sizes[row];
  part("share").value = part("effort").ariaValueText = `${percent(grid.effort[column])} of the present level`;
  part("risk").value = risk > 0.99 ? ">99%" : risk !== null && risk < 0.01 ? "<1%" : percent(risk);
  part("spr").value = percent(grid.spr[row][column]);
  part("yield").value = percent(grid.yield[row][column]);
  const [verdict, words] = grid.verdicts[grid.verdict[row][column]];
  Object.assign(box.querySelector(".badge"), {
    className: `badge ${verdict}`,
    textContent: words,
  });
});
