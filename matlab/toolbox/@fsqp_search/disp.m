function disp(search)
    fprintf('  %s with the properties:\n\n', search.kind);
    disp(search.properties);
end
