ardour { ["type"] = "dsp", name = "Song Noise", description = "Noise that depends on the song position alone" }

function dsp_ioconfig()
  return { { audio_in = 1, audio_out = 1 } }
end

function dsp_run(_, outputs, frames)
  local samples, start = outputs[1]:array(), Session:transport_sample()
  -- Like a recording, it is silent while the transport stands.
  local level = Session:transport_rolling() and 0.2 or 0
  for index = 1, frames do
    samples[index] = level * (math.sin(12.9898 * (start + index)) * 43758.5453 % 1 - 0.5)
  end
end
