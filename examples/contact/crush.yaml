# A steel lattice is crushed by 80% between two platens, in newtons and millimetres. Only friction holds it. The curve of
# top.fz has a plateau, and rises as the struts come to lie on the platens and on each other.
materials:
  steel: {law: j2, E: 200000, nu: 0.3, yield: 400, hardening: 1500}
sections:
  strut: {shape: circle, radius: 0.25}
lattices:
  core: {cell: bcc, counts: 4, size: 5, material: steel, section: strut}
contact: {friction: 0.2}
obstacles:
  bottom: {plane: {point: [0, 0, -0.25], normal: [0, 0, 1]}, friction: 0.2}
  top: {plane: {point: [0, 0, 20.25], normal: [0, 0, -1]}, friction: 0.2, move: [0, 0, -16]}
