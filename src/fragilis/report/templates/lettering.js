// A drawing's names are to scale, as on paper, so they grow as it is zoomed. Plotly's own text can neither do so nor turn.
function letter(holder, lettering) {
  const make = (tag, attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const SIZE = 10, unit = SIZE / lettering.size, [[x0, y0] = [0, 0]] = lettering.texts;
  const layer = make("svg", { class: "lettering", preserveAspectRatio: "none", "font-size": SIZE, "text-anchor": "middle" });
  for (const [x, y, words, angle, colour] of lettering.texts) {
    const transform = `translate(${unit * (x - x0)} ${unit * (y0 - y)}) rotate(${-angle})`;
    layer.appendChild(make("text", { transform, fill: colour, dy: "0.35em" })).textContent = words;
  }
  const follow = () => {
    const { xaxis, yaxis } = holder._fullLayout, [left, right] = xaxis.range, [bottom, top] = yaxis.range;
    const view = [left - x0, y0 - top, right - left, top - bottom].map((length) => unit * length).join(" ");
    const box = { x: xaxis._offset, y: yaxis._offset, width: xaxis._length, height: yaxis._length, viewBox: view };
    for (const [name, value] of Object.entries(box)) layer.setAttribute(name, value);
    holder.querySelector(".main-svg").appendChild(layer);
  };
  holder.on("plotly_afterplot", follow);
  follow();
}
