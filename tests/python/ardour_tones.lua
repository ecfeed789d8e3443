ardour { ["type"] = "dsp", name = "Song Tones", description = "A tone in each channel, by the song position" }

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1 } }
end

function dsp_params()
  return { { ["type"] = "input", name = "First", min = 0, max = 9, default = 0, integer = true } }
end

function dsp_run(_, outputs, frames)
  local first, start = CtrlPorts:array()[1], Session:transport_sample()
  for channel, output in ipairs(outputs) do
    local samples, hz = output:array(), 700 * (first + channel)
    for index = 1, frames do
      samples[index] = 0.05 * math.sin(2 * math.pi * hz * (start + index) / 48000)
    end
  end
end
