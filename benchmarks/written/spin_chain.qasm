OPENQASM 3.0;
include "stdgates.inc";
include "spin_chain.inc";

// Trotter steps of an XXZ chain in a tilted field.
const float dt = 0.35;
const float delta = 0.6;
qubit[6] q;

x q[0];
x q[2];
x q[4];
for int step in [1:4] {
  for int i in [0:2] {
    hop(2 * dt) q[2 * i], q[2 * i + 1];
  }
  for int i in [0:1] {
    hop(2 * dt) q[2 * i + 1], q[2 * i + 2];
  }
  for int i in [0:4] {
    couple(2 * delta * dt) q[i], q[i + 1];
  }
  for int i in [1:5] {
    rz(0.4 * i * dt) q[i];
  }
}
