function gj = constr(x, j)
    positions = [0; x; 3.5];
    gj = positions(j) - positions(j + 1) + 0.425;
end
