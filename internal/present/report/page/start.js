
if (data.samples) startSamples(data.samples);
data.plots.forEach(startPlots);
startTable();

// A tap elsewhere ends a tip, since a finger never leaves a figure as a pointer does.
document.addEventListener("pointerdown", hideTip);

// Paper cannot be unfolded, and a link should not lead to a closed door.
const unfold = () => byId("ordered").setAttribute("open", "");
addEventListener("beforeprint", unfold);
document.querySelector("a[href='#details']")?.addEventListener("click", unfold);
