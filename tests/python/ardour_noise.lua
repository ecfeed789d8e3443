ardour { ["type"] = "dsp", name = "Song Noise", description = "Noise that depends on the song position alone" }

function dsp_ioconfig()
  return { { audio_in = 1, audio_out = 1 } }
end

function dsp_run(_, outputs, frames)
  local samples, start = outputs[1]:array(), Session:transport_sample()
  for index = 1, frames do
    samples[index] = 0.2 * (math.sin(12.9898 * (start + index)) * 43758.5453 % 1) - 0.1
  end
end
