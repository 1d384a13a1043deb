OPENQASM 3.0;
include "stdgates.inc";

def flip_all_ones(qubit[4] r, qubit[2] w) {
  ccx r[0], r[1], w[0];
  ccx r[2], w[0], w[1];
  cz w[1], r[3];
  ccx r[2], w[0], w[1];
  ccx r[0], r[1], w[0];
}

def diffuse(qubit[4] r, qubit[2] w) {
  for int i in [0:3] {
    h r[i];
    x r[i];
  }
  flip_all_ones(r, w);
  for int i in [0:3] {
    x r[i];
    h r[i];
  }
}

qubit[4] q;
qubit[2] work;

for int i in [0:3] {
  h q[i];
}
for int step in [1:3] {
  // Mark 1001.
  x q[1];
  x q[2];
  flip_all_ones(q, work);
  x q[1];
  x q[2];
  diffuse(q, work);
}
