function weight = truss_weight(areas)
    [~, ~, spans] = truss_layout();
    weight = 0.1 * areas * hypot(spans(:, 1), spans(:, 2));
end
