function [greeting, folder, pid] = fsqp_greeting(printed)
    % The child's greeting, folder and process id, from all that was PRINTED as it started.
    % Shells and Pythons print lines of their own. If no child spoke, these stand for the greeting.
    folder = '';
    pid = 0;
    plain = printed;
    % regexp refuses bytes that are not UTF-8, such as those of a Windows console.
    plain(plain > 127) = '?';
    found = regexp(plain, '(fsqp protocol \d+)\s+(\d+) ([0-9a-f]+)\s', 'tokens', 'once');
    if isempty(found)
        greeting = strtrim(plain);
    else
        greeting = found{1};
        pid = str2double(found{2});
        folder = fsqp_text(sscanf(found{3}, '%2x'));
    end
end
