gate majority x0, x1, x2 {
  cx x2, x1;
  cx x2, x0;
  ccx x0, x1, x2;
}

gate unmajority x0, x1, x2 {
  ccx x0, x1, x2;
  cx x2, x0;
  cx x0, x1;
}
