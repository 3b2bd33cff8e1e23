function [nodes, bars, spans] = truss_layout()
    % Nodes 5 and 6 are fixed to the wall. SPANS goes from each bar's first node to its second.
    nodes = 360 * [2 1; 2 0; 1 1; 1 0; 0 1; 0 0];
    bars = [5 3; 3 1; 6 4; 4 2; 3 4; 1 2; 5 4; 6 3; 3 2; 4 1];
    spans = nodes(bars(:, 2), :) - nodes(bars(:, 1), :);
end
