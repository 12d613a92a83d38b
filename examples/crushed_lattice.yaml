# A printed block of 316L steel is crushed by a fifth and released a little, in newtons and millimetres. The struts
# form hinges at their joints, and the curve of platen.fz has the plateau that absorbs the energy.
materials:
  steel: {law: j2, E: 190000, nu: 0.3, yield: [[0, 470], [0.02, 540], [0.1, 660], [0.4, 950], [1, 1300]]}
joints: solid
lattices:
  core: {cell: bcc, counts: 2, size: 5, density: 0.1, material: steel}
sets:
  bottom: {z: min}
  top: {z: max}
  corner: {x: min, y: min, z: min}
supports:
  - {at: bottom, fix: [uz, rx, ry, rz]}
  - {at: corner, fix: [ux, uy]}
  - {at: top, fix: [rx, ry, rz], move: {uz: -2}, amplitude: [[0, 0], [1, 1], [2, 0.96]], name: platen}
analysis: {until: 2}
