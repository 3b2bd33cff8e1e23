function cost = obj(x, j)
    % The squared distance from the wanted response.
    global WANTED
    cost = sum((response(x) - WANTED).^2);
end
