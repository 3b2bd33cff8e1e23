"""What the .m files run. Being a script, it keeps a user's numpy.py in the current folder off Python's path.

``fifos OWNER`` and ``files OWNER`` serve that process; ``detach OWNER`` starts such a server and returns, as
``system`` needs; ``probe PID`` says whether a server has ended.
"""

import os
import sys


def serve():
    try:
        from fsqp._serve.server import main
    except Exception as error:
        print(ascii(error))
    else:
        main()


def detach(owner):
    import subprocess

    # Apart from the caller's console, it gets no Ctrl-C and opens no window.
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        apart = {"start_new_session": True}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    server = subprocess.Popen([sys.executable, __file__, "files", owner], **streams, **apart)
    # The end of the stream may never come: in a virtual environment on Windows, a go-between holds it.
    for line in server.stdout:
        sys.stdout.buffer.write(line)
        if line.startswith(b"fsqp protocol"):
            sys.stdout.buffer.write(server.stdout.readline())
            break
    sys.stdout.flush()
    os._exit(0)


def probe(pid):
    from fsqp._serve.process import Process

    if Process(int(pid)).has_ended():
        print("fsqp child ended")


if __name__ == "__main__":
    if sys.argv[1] == "detach":
        detach(sys.argv[2])
    elif sys.argv[1] == "probe":
        probe(sys.argv[2])
    else:
        serve()
