// Paints the solids of figures/drawings/solids.py on a plain canvas, in the order that printing/axonometric.py explains.
function showSolids(holder) {
  const plot = JSON.parse(holder.querySelector("script").textContent);
  const canvas = holder.querySelector("canvas"), pen = canvas.getContext("2d");
  const slider = holder.querySelector("input"), pointed = holder.querySelector("output");
  const colours = plot.kinds.map(({ colour }) => [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16)));
  let [turn, tilt] = plot.view.map((degrees) => degrees * Math.PI / 180);
  let reach = 1, lowest = 0, highest = 0, faces = [], asked = false, held = null;
  for (const [, , bottom, top, outline] of plot.solids) {
    for (let i = 0; i < outline.length; i += 2) reach = Math.max(reach, Math.hypot(outline[i], outline[i + 1]));
    lowest = Math.min(lowest, bottom);
    highest = Math.max(highest, top);
  }

  function paint() {
    asked = false;
    const width = canvas.clientWidth, height = canvas.clientHeight, sharpness = Math.max(devicePixelRatio, held ? 1 : 2);
    canvas.width = sharpness * width;
    canvas.height = sharpness * height;
    pen.scale(sharpness, sharpness);
    pen.lineJoin = "round";
    const cos = Math.cos(turn), sin = Math.sin(turn), rise = Math.cos(tilt), lean = Math.sin(tilt);
    const scale = 0.98 * Math.min(width / (2 * reach), height / ((highest - lowest) * rise + 2 * reach * lean));
    const at = ([u, v], z) => [width / 2 + scale * u, height / 2 - scale * (v * lean + (z - (lowest + highest) / 2) * rise)];
    const solids = plot.solids.filter(([layer]) => layer <= 2 * slider.value + (slider.value === slider.max)).map((solid) => {
      const outline = solid[4], corners = [];
      for (let i = 0; i < outline.length; i += 2) {
        corners.push([outline[i] * cos + outline[i + 1] * sin, outline[i + 1] * cos - outline[i] * sin]);
      }
      return { solid, corners, away: corners.reduce((sum, [, v]) => sum + v, 0) / corners.length };
    }).sort((a, b) => a.solid[0] - b.solid[0] || b.away - a.away);
    faces = [];
    for (const { solid: [, kind, bottom, top, , name], corners } of solids) {
      const { opacity, edged, colour } = plot.kinds[kind], rod = corners.length === 2;
      pen.strokeStyle = rod ? colour : "rgba(29,39,51,0.55)";
      pen.lineWidth = rod ? 2.5 : 0.5;
      const face = (points, light) => {
        pen.beginPath();
        for (const [x, y] of points) pen.lineTo(x, y);
        pen.closePath();
        pen.fillStyle = `rgba(${colours[kind].map((channel) => Math.round(light * channel))},${opacity})`;
        pen.fill();
        if (rod || (edged && !(held && solids.length > 2000))) pen.stroke();
        faces.push([points, name, opacity]);
      };
      if (rod) { face([at(corners[0], bottom), at(corners[1], top)], 1); continue; }
      const sides = corners.map((a, i) => [a, corners[(i + 1) % corners.length]]).filter(([a, b]) => top > bottom && b[0] > a[0]);
      for (const [a, b] of sides.sort((p, q) => q[0][1] + q[1][1] - p[0][1] - p[1][1])) {
        const light = 0.8 - 0.14 * (b[1] - a[1]) / Math.hypot(b[0] - a[0], b[1] - a[1]);
        face([at(a, bottom), at(b, bottom), at(b, top), at(a, top)], light);
      }
      face(corners.map((corner) => at(corner, top)), 1);
    }
    Object.assign(pen, { strokeStyle: "#1d2733", fillStyle: "#1d2733", lineWidth: 1, font: "12px sans-serif", textAlign: "center" });
    for (const [name, u, v] of [["x", cos, -sin * lean], ["y", sin, cos * lean], ["z", 0, rise]]) {
      pen.stroke(new Path2D(`M45 ${height - 45}l${28 * u} ${-28 * v}`));
      pen.fillText(name, 45 + 37 * u, height - 41 - 37 * v);
    }
  }

  function nameAt(x, y) {
    const under = faces.filter(([points]) => points.reduce((inside, [a, b], i) => {
      const [c, d] = points[(i + 1) % points.length];
      return inside !== ((b > y) !== (d > y) && x < a + (c - a) * (y - b) / (d - b));
    }, false));
    return (under.findLast(([, , opacity]) => opacity === 1) || under.at(-1) || [])[1] || "";
  }

  const repaint = () => { if (!asked) { asked = true; requestAnimationFrame(paint); } };
  const move = (across, down) => {
    turn -= across / 150;
    tilt = Math.min(Math.max(tilt + down / 150, 0.02), Math.PI / 2);  // the order of painting holds only from above
    repaint();
  };
  canvas.onpointerdown = (event) => { held = event; canvas.setPointerCapture(event.pointerId); };
  canvas.onpointerup = canvas.onpointercancel = () => { held = null; repaint(); };
  canvas.onpointermove = (event) => {
    if (!held) { pointed.textContent = nameAt(event.offsetX, event.offsetY); return; }
    move(event.clientX - held.clientX, event.clientY - held.clientY);
    held = event;
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    if (step) { event.preventDefault(); move(...step); }
  };
  slider.oninput = () => { slider.nextElementSibling.textContent = slider.value; repaint(); };
  addEventListener("resize", repaint);
  paint();
}
