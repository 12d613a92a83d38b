# The moduli of an endless Kelvin foam of 15% density, and its curve in compression. Newtons and millimetres.
materials:
  elastomer: {law: neo-hooke, E: 26, nu: 0.45}
joints: solid
lattices:
  foam: {cell: kelvin, counts: 1, size: 5, density: 0.15, material: elastomer}
analysis:
  type: homogenize
  strain: {zz: -0.1}
  steps: 5
