function made = RandomStartPointSet(varargin)
    % RANDOMSTARTPOINTSET  Start points for MultiStart that are spread over a problem's bounds.
    %
    %   starts = RandomStartPointSet('NumStartPoints', 10, 'ArtificialBound', 1000, 'seed', [])
    %   points = list(starts, problem)
    %
    % A variable with no bounds lies within ArtificialBound of 0, and one with a single bound within
    % twice that of its bound. list gives a row for each point.
    %
    % See also MultiStart, CustomStartPointSet.

    fsqp_reach();
    made = fsqp_search('RandomStartPointSet', varargin);
end
