function stop = recorder(x, optimValues, state, varargin)
    global history stop_at
    history(end + 1, :) = {state, x, optimValues, varargin};
    stop = isequal(optimValues.iteration, stop_at);
end
