OPENQASM 3.0;
include "stdgates.inc";

// Three entangled qubits are sent one by one, and the last of them is sent back.
qubit[3] alice;
qubit[1] link;
qubit[3] bob;
bit[2] m;

ry(1.1) alice[0];
cry(0.7) alice[0], alice[1];
h alice[2];
t alice[2];
cx alice[2], alice[0];
rx(0.5) alice[1];
s alice[0];

for int i in [0:2] {
  h link[0];
  cx link[0], bob[i];
  cx alice[i], link[0];
  h alice[i];
  m[0] = measure alice[i];
  m[1] = measure link[0];
  if (m[1] == 1) x bob[i];
  if (m[0] == 1) z bob[i];
  reset alice[i];
  reset link[0];
}

h link[0];
cx link[0], alice[0];
cx bob[2], link[0];
h bob[2];
m[0] = measure bob[2];
m[1] = measure link[0];
if (m == 1) z alice[0];
if (m == 2) x alice[0];
if (m == 3) y alice[0];
reset bob[2];
reset link[0];
