% Leave fsqp_problem for Python, which knows the user's own files from their copies.
fsqp_stream = builtin('fopen', 'error', 'w');
fwrite(fsqp_stream, [fsqp_path_then, char(0)]);
for fsqp_frame = fsqp_problem.stack(:)'
    fwrite(fsqp_stream, [fsqp_frame.file, char(0), sprintf('%d', fsqp_frame.line), char(0)]);
end
fwrite(fsqp_stream, strrep(fsqp_problem.message, char(0), ' '));
fclose(fsqp_stream);
