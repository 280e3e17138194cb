document.addEventListener("click", (event) => {
  const button = event.target.closest?.(".sonde-report [data-save-svg]");
  if (!button) return;
  const svg = new XMLSerializer().serializeToString(button.closest("figure").querySelector("svg"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  link.download = `${button.dataset.saveSvg}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});
