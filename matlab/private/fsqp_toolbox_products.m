function named = fsqp_toolbox_products(solver, named, option, multiply)
    % The arguments NAMED, with the matrix that the function MULTIPLY defines in the place of what only describes it.
    % OPTION is HessianMultiplyFcn or JacobianMultiplyFcn. python/products.py does the same for a call from Python.
    if strcmp(solver, 'quadprog')
        n = numel(named.f);
        if n == 0
            error('fsqp:input', 'quadprog: with %s, f must be given, since it tells the number of variables', option);
        end
        info = named.H;
        named.H = matrix_of(@(y) multiply(info, y), n, n, option);
    elseif strcmp(solver, 'lsqlin')
        info = named.C;
        n = numel(multiply(info, named.d(:), -1));
        named.C = matrix_of(@(y) multiply(info, y, 1), numel(named.d), n, option);
    else
        fun = named.fun;
        both = @with_jacobian;
        named.fun = @(varargin) both(fun, multiply, option, varargin);
    end
end

function [F, J] = with_jacobian(fun, multiply, option, inputs)
    outputs = fsqp_outputs(fun, max(nargout, 1), inputs{:});
    F = outputs{1};
    if nargout > 1
        % It gets as many of the further arguments of fun as it takes.
        further = inputs(2:end);
        if nargin(multiply) >= 0
            further = further(max(end - nargin(multiply) + 4, 1):end);
        end
        J = matrix_of(@(y) multiply(outputs{2}, y, 1, further{:}), numel(F), numel(inputs{1}), option);
    end
end

function matrix = matrix_of(product, rows, n, option)
    % The engines factorise, so the matrix is built, from one product for each column.
    columns = cell(1, n);
    count = 0;
    for j = 1:n
        column = product(double((1:n)' == j));
        if numel(column) ~= rows
            error('fsqp:input', 'fsqp: %s must return %d values for a Y of one column, but it returned %d', ...
                  option, rows, numel(column));
        end
        columns{j} = sparse(double(column(:)));
        count = count + nnz(column);
        if count > 2e7 && (min(rows, n) > 5000 || rows * n > 1e8)
            error('fsqp:input', 'fsqp: the matrix that %s defines has more than the limit of 20,000,000 nonzeros', ...
                  option);
        end
    end
    matrix = [columns{:}];
    if 4 * count > rows * n
        matrix = full(matrix);
    end
end
