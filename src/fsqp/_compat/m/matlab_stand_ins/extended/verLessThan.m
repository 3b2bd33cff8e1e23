function answer = verLessThan(product, other)
    % Octave's own, except for MATLAB and its Optimization Toolbox, which have one number since R2023b.
    if strcmpi(product, 'matlab') || ~isempty(fsqp_release(product))
        answer = compare_versions(fsqp_release().Version, other, '<');
    else
        answer = feval(fsqp_shadowed('verLessThan'), product, other);
    end
end
