# A cylindrical plug of BCC cells, whose struts thicken towards its base, is pressed. Newtons and millimetres.
materials:
  titanium: {law: svk, E: 110e3, nu: 0.34}
sections:
  strut: {shape: circle, radius: 0.2}
joints: solid
lattices:
  plug:
    cell: bcc
    counts: [4, 4, 3]
    size: 3
    origin: [-6, -6, 0]
    material: titanium
    section: strut
    grade: {along: [0, 0, 1], from: 1.5, to: 1}
    trim:
      - {cylinder: {point: [0, 0, 0], axis: [0, 0, 1], radius: 5.1}}
      - {plane: {point: [0, 0, 8.25], normal: [0, 0, -1]}}
sets:
  base: {z: min}
supports:
  - {at: base, type: clamped}
  - {at: plug.cut2, type: clamped, move: {uz: -0.05}, name: press}
analysis: {steps: 2}
