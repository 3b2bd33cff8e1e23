function result = fsqp_forgiving(f, nan_on, count)
    % The function F, but giving COUNT NaNs where it fails with an error that NAN_ON chooses.
    % With no argument: the last error that was forgiven.
    %
    % Locked, since "clear all" in a user's function would take the functions below from a running solve.
    mlock();
    if nargin == 0
        result = fsqp_last_error();
        return
    end
    is_switch = (islogical(nan_on) || isnumeric(nan_on)) && numel(nan_on) == 1;
    if ~(is_switch || iscellstr(nan_on) || strcmp(fsqp_kind(nan_on), 'text'))
        error('fsqp:input', 'fsqp: nan_on must be true, the identifier of an error, or a cell of identifiers');
    end
    result = f;
    if ~(isnumeric(f) || (is_switch && ~nan_on))
        attempt = @fsqp_attempt;
        result = @(varargin) attempt(f, nan_on, is_switch, count, varargin{:});
    end
end

function value = fsqp_attempt(f, nan_on, forgives_all, count, varargin)
    try
        % In Octave 10 an output that was not set leaves this cell empty.
        value = {f(varargin{:})};
        if isempty(value)
            fsqp_unset_output(f, 1);
        end
        value = value{1};
    catch problem
        if ~(forgives_all || any(strcmp(problem.identifier, nan_on)))
            rethrow(problem);
        end
        fsqp_last_error(problem);
        % The solver knows this NaN by its bits, and counts it.
        value = repmat(hex2num('7ff8000000000c02'), count, 1);
    end
end

function problem = fsqp_last_error(problem)
    persistent kept
    if nargin == 1
        kept = problem;
    end
    problem = kept;
end
