function answer = fsqp_has_code(folder)
    % Whether it may have .m files, packages or classes. If not, Python need not be asked about it.
    names = lower(sprintf('/%s/', readdir(folder){:}));
    answer = ~isempty([strfind(names, '.m/'), strfind(names, '/+'), strfind(names, '/@')]);
end
