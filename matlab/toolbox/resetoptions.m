function options = resetoptions(options, names)
    % RESETOPTIONS  Give some options their defaults again.
    %
    %   options = resetoptions(options, 'MaxIterations')
    %   options = resetoptions(options, {'MaxIterations', 'Display'})
    %
    % See also optimoptions.

    if nargin < 2 || ~(isstruct(options) || isa(options, 'fsqp_optimoptions'))
        error('fsqp:input', 'resetoptions: give options, and then a name or a cell of names');
    end
    for name = reshape(cellstr(names), 1, [])
        options = optimoptions(options, name{1}, []);
    end
end
