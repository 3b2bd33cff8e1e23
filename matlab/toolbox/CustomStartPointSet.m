function made = CustomStartPointSet(points)
    % CUSTOMSTARTPOINTSET  Your own start points for MultiStart.
    %
    %   starts = CustomStartPointSet(points)
    %   points = list(starts)
    %
    % points has a row for each start. The properties NumStartPoints and StartPointsDimension tell its size.
    %
    % See also MultiStart, RandomStartPointSet.

    if nargin == 0 || ~(isnumeric(points) && isreal(points) && ismatrix(points) && all(isfinite(points(:))))
        error('fsqp:input', 'CustomStartPointSet: points must be a matrix of finite numbers, with a row for each start');
    end
    made = fsqp_search('CustomStartPointSet', {}, double(full(points)));
end
