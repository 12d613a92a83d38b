# An overhand knot is tied in a straight rod, and pulled tight. Units: N and mm.
# Until t = 1 the ends roll the rod up to almost two turns. Each then passes round the strand beside it, and is unrolled
# until t = 2. From there they are pulled apart, until the loop has a radius of about 15.
materials:
  nitinol: {law: neo-hooke, E: 60000, nu: 0.3}
sections:
  rod: {shape: circle, radius: 0.5}
defaults: {material: nitinol, section: rod}
nodes: {left: [-260, 0, 0], middle: [0, 0, 0], right: [260, 0, 0]}
beams:
  first: {from: left, to: middle}
  second: {from: middle, to: right}
contact: {friction: 0}
supports:
  - {at: middle, fix: [ux, uy, rx, ry, rz], move: {uz: -60.6}, amplitude: [[2, 0], [3, 1]]}
  - at: right
    move: {ux: 1}
    name: pull
    amplitude: &x
      [[0, 0], [0.1, -14.1], [0.2, -53.5], [0.3, -110.8], [0.4, -175.3], [0.5, -235.8], [0.6, -282.5],
      [0.7, -309.8], [0.8, -316.2], [0.9, -305.2], [1, -283.3], [1.2, -280.3], [1.4, -283.3],
      [1.6, -286.4], [1.7, -295.4], [1.8, -322.3], [1.9, -358.6], [2, -377.7], [3, -472.9]]
  - {at: left, move: {ux: -1}, amplitude: *x}
  - at: right
    move: {uy: 1}
    amplitude: &y
      [[0, 0], [0.1, 1.5], [0.2, 3], [0.3, 4.5], [0.4, 6], [1, 6], [1.2, 0], [1.4, -6], [1.6, 0], [3, 0]]
  - {at: left, move: {uy: -1}, amplitude: *y}
  - at: right
    move: {uz: 1}
    amplitude: &z
      [[0, 0], [0.1, -72.6], [0.2, -133.6], [0.3, -173.8], [0.4, -188.4], [0.5, -177.8], [0.6, -147.5],
      [0.7, -106], [0.8, -63.3], [0.9, -28.2], [1, -6.5], [1.2, -11.6], [1.4, -6.5], [1.6, -1.3],
      [1.7, 0.5], [1.8, -1.5], [1.9, -29.1], [2, -90.6], [3, -90.6]]
  - {at: left, move: {uz: 1}, amplitude: *z}
  - at: right
    rotate: [0, 1, 0]
    amplitude: &turn
      [[0, 0], [0.1, 0.574], [0.2, 1.148], [0.3, 1.722], [0.4, 2.297], [0.5, 2.871], [0.6, 3.445],
      [0.7, 4.019], [0.8, 4.593], [0.9, 5.167], [1, 5.742], [1.6, 5.742], [1.7, 5.092], [1.8, 4.442],
      [1.9, 3.792], [2, 3.142], [3, 3.142]]
  - {at: left, rotate: [0, -1, 0], amplitude: *turn}
probes: {loop: {beam: second, s: 0}}
analysis: {until: 3}
