function converted = fsqp_text(given)
    % Text to UTF-8 bytes, or bytes to text. Octave's text is UTF-8 already.
    if fsqp_is_octave()
        converted = char(given(:)');
    elseif ischar(given)
        converted = unicode2native(given, 'UTF-8');
    else
        converted = native2unicode(uint8(given(:)'), 'UTF-8');
    end
end
