# A coil spring is pressed solid between two plates, in newtons and millimetres. Its stiffness is G d^4 / (8 D^3 n) until
# the coils close, one after another, and then rises a hundredfold.
materials:
  steel: {law: svk, E: 206000, nu: 0.3}
sections:
  wire: {shape: circle, radius: 0.5}
nodes: {foot: [5, 0, 0], head: [5, 0, 8]}
beams:
  coil: {from: foot, to: head, helix: {center: [0, 0, 0], axis: [0, 0, 1], turns: 4}, material: steel, section: wire}
supports:
  - {at: foot, type: clamped}
  - {at: head, type: clamped, move: {uz: -4.05}, name: press}
contact: {friction: 0.1}
