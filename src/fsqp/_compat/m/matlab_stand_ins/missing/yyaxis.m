function yyaxis(varargin)
    % Octave's axes have one scale, so both sides share it.
    fsqp_notice('yyaxis: both sides share one scale');
    hold('on');
end
