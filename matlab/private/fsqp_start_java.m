function [child, greeting] = fsqp_start_java(python, program)
    % Start a child through Java, as MATLAB must. A message is one line of hexadecimal doubles.
    if ~usejava('jvm')
        error('fsqp:java', 'fsqp: Java is needed to start Python here. Start MATLAB without -nojvm');
    end
    child = struct();
    command = javaObject('java.util.ArrayList');
    words = {python, '-c', program, 'lines'};
    for k = 1:numel(words)
        command.add(javaObject('java.lang.String', words{k}));
    end
    builder = javaObject('java.lang.ProcessBuilder', command);
    builder.redirectErrorStream(true);
    try
        process = builder.start();
    catch
        greeting = '';
        return
    end
    writer = javaObject('java.io.PrintStream', process.getOutputStream());
    reader = javaObject('java.io.BufferedReader', javaObject('java.io.InputStreamReader', process.getInputStream()));
    child.guard = onCleanup(@() finish(process));
    child.is_alive = @() process.isAlive();
    child.send = @(message) send(writer, message);
    child.receive = @() receive(reader);
    greeting = char(reader.readLine());
end

function send(writer, message)
    digits = num2hex(message)';
    writer.println(digits(:)');
    writer.flush();
end

function message = receive(reader)
    % Empty if the child has ended.
    digits = char(reader.readLine());
    message = [];
    if ~isempty(digits) && mod(numel(digits), 16) == 0
        message = hex2num(reshape(digits, 16, [])');
    end
end

function finish(process)
    process.destroyForcibly();
    process.waitFor();
end
