gate hop(t) a, b {
  rx(pi / 2) a;
  rx(pi / 2) b;
  cx a, b;
  rx(t) a;
  rz(t) b;
  cx a, b;
  rx(-pi / 2) a;
  rx(-pi / 2) b;
}

gate couple(t) a, b {
  cx a, b;
  rz(t) b;
  cx a, b;
}
