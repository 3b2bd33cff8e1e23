classdef VideoWriter < handle
    % Lets a script that records its plots go on where Octave's video package is not loaded.
    properties
        FrameRate = 30
        Quality = 75
    end
    methods
        function self = VideoWriter(varargin)
            fsqp_notice('no video is written: VideoWriter needs `pkg load video`');
        end
        function open(~)
        end
        function writeVideo(~, ~)
        end
        function close(~)
        end
    end
end
