// A case has no coordinates, so buses are placed so that distances on the page
// follow the count of branches between them. That is the stress model of Zheng,
// Pawar and Goodman, "Graph drawing by stochastic gradient descent", with only
// near pairs and some far pivots.

function hopsFrom(neighbours, start, most = Infinity) {
  const hops = new Map([[start, 0]]);
  for (const [bus, count] of hops) {
    if (count >= most) break;
    for (const next of neighbours[bus]) if (!hops.has(next)) hops.set(next, count + 1);
  }
  return hops;
}

// springsOf gives each as a bus, the other end, its length and its weight.
function springsOf(neighbours) {
  const count = neighbours.length, pivots = Math.min(count, 60), nearest = neighbours.map(() => Infinity), springs = [];
  for (let k = 0, pivot = 0; k < pivots; k++) {
    const hops = hopsFrom(neighbours, pivot), apart = 2 + [...hops.values()].at(-1);
    for (let bus = 0; bus < count; bus++) {
      const length = hops.get(bus) ?? apart; // another island
      nearest[bus] = Math.min(nearest[bus], length);
      if (length > 0) springs.push([bus, pivot, length, Math.min(length, count / pivots) / length ** 2]);
    }
    pivot = nearest.reduce((far, length, bus) => (length > nearest[far] ? bus : far), 0);
  }
  for (let bus = 0; bus < count; bus++) {
    for (const [other, length] of hopsFrom(neighbours, bus, 3)) if (length > 0) springs.push([bus, other, length, 1 / length ** 2]);
  }
  return springs;
}

function layOut(count, edges) {
  const neighbours = upTo(count).map(() => []);
  for (const { from, to } of edges) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const points = neighbours.map(() => [random(), random()]);
  const springs = springsOf(neighbours).map((spring) => [random(), spring]).sort((a, b) => a[0] - b[0]).map((pair) => pair[1]);
  for (let pace = 400; pace > 0.03; pace *= 0.85) {
    for (const [bus, other, length, weight] of springs) {
      const p = points[bus], dx = p[0] - points[other][0], dy = p[1] - points[other][1], now = Math.sqrt(dx * dx + dy * dy) || 1e-6;
      const pull = Math.min(1, weight * pace) * (now - length) / now / 2;
      p[0] -= pull * dx;
      p[1] -= pull * dy;
    }
  }
  return turnedLevel(points);
}

// turnedLevel lays the drawing's long axis across the page.
function turnedLevel(points) {
  const [mx, my] = [0, 1].map((k) => sum(points.map((p) => p[k])) / points.length);
  const moment = (f) => sum(points.map(([x, y]) => f(x - mx, y - my)));
  const angle = Math.atan2(moment((x, y) => 2 * x * y), moment((x, y) => x * x - y * y)) / 2;
  return points.map(([x, y]) => [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)]);
}
