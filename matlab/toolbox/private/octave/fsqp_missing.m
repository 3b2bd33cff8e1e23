function text = fsqp_missing(name, earlier)
    % Private to fsqp: what Octave adds to its error for the undefined function NAME.
    % With two arguments: take over from the EARLIER function that did so, which still speaks for other names.
    persistent other
    if nargin == 2
        mlock();
        if ~strcmp(earlier, mfilename())
            other = earlier;
        end
        return
    end
    problem_based = {'optimproblem', 'optimvar', 'optimexpr', 'optimconstr', 'optimeq', 'optimineq', 'eqnproblem', ...
                     'fcn2optimexpr', 'prob2struct'};
    solvers = {'ga', 'gamultiobj', 'gaoptimset', 'particleswarm', 'patternsearch', 'paretosearch', 'psoptimset', ...
               'simulannealbnd', 'saoptimset', 'surrogateopt', 'coneprog', 'secondordercone', 'bintprog', ...
               'ktrlink', 'mpsread', 'optimtool'};
    ours = ['It has fmincon, fminimax, fgoalattain, fseminf, linprog, intlinprog, quadprog, lsqlin, lsqnonlin, ' ...
            'lsqcurvefit, MultiStart and GlobalSearch.'];
    text = '';
    if any(strcmp(name, problem_based))
        text = sprintf('fsqp has no %s, nor the rest of the problem-based interface: call a solver. %s', name, ours);
    elseif any(strcmp(name, solvers))
        text = sprintf('fsqp has no %s. %s', name, ours);
    elseif any(strcmp(name, {'syms', 'sym', 'matlabFunction'}))
        text = sprintf('fsqp has no %s, nor other symbolic mathematics. Octave''s package symbolic has some.', name);
    elseif ~isempty(other)
        text = feval(other, name);
        if ~isempty(regexp(text, '\<optim package', 'once'))
            % Octave advises loading that package, whose solvers would then hide ours.
            text = sprintf('fsqp has no %s. %s', name, ours);
        end
    end
end
