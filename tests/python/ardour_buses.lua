-- Makes a session with "Auricle 16" on a bus.
-- Arguments: the folder, then "surround" for a 5.1 track, or "ambix" and the azimuths of mono tracks.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "pan", 48000))
local LAST, NORMAL = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal

local function add_auricle(route, settings)
  local auricle = ARDOUR.LuaAPI.new_plugin(session, "Auricle 16", ARDOUR.PluginType.VST3, "")
  assert(not auricle:isnil(), "Auricle 16 was not found")
  route:add_processor_by_index(auricle, -1, nil, true)
  local plugin = auricle:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local value = settings[plugin:parameter_label(index)]
    if value then
      ARDOUR.LuaAPI.set_processor_param(auricle, index, value)
    end
  end
  route:panner_shell():set_bypassed(true)
end

local function add_sound(name, channels, outputs, seed)
  local track = session:new_audio_track(channels, outputs, nil, 1, name, LAST, NORMAL, true):front()
  track:set_strict_io(false)
  local sound = ARDOUR.LuaAPI.new_luaproc(session, "Song Tones")
  track:add_processor_by_index(sound, 0, nil, true)
  ARDOUR.LuaAPI.set_processor_param(sound, 0, seed)
  return track
end

local function connect(from, to)
  from:output():disconnect_all(nil)
  for channel = 0, math.min(from:n_outputs():n_audio(), to:n_inputs():n_audio()) - 1 do
    from:output():audio(channel):connect(to:input():audio(channel):name())
  end
end

local function add_bus(channels, layout)
  local bus = session:new_audio_route(channels, channels, nil, 1, "Bus", ARDOUR.PresentationInfo.Flag.AudioBus, LAST):front()
  add_auricle(bus, { ["Input Layout"] = layout })
  connect(bus, session:master_out())
  return bus
end

if arg[2] == "surround" then
  local track = add_sound("Film", 6, 6, 0)
  track:panner_shell():set_bypassed(true)
  connect(track, add_bus(6, 3))
else
  local bus = add_bus(16, 9)
  for number = 3, #arg do
    local track = add_sound("Track " .. number, 1, 16, number - 3)
    add_auricle(track, { Azimuth = tonumber(arg[number]), ["Output Format"] = 3 })
    connect(track, bus)
  end
end
-- The values reach the plugins with the next block.
ARDOUR.LuaAPI.usleep(500000)
session:save_state("", false, false, false, false, false)
close_session()
