classdef fsqp_pool < handle
    % What parpool, gcp and parcluster give. Octave runs parfor as a plain loop, so there is one worker.
    properties
        NumWorkers = 1
        Connected = true
        IdleTimeout = Inf
        AttachedFiles = {}
        JobStorageLocation = ''
    end
    methods
        function delete(self)
            self.Connected = false;
        end
        function addAttachedFiles(~, ~)
        end
        function updateAttachedFiles(~)
        end
        function saveProfile(~)
        end
    end
end
