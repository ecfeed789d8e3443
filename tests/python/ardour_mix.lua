-- Makes a session of four mono tracks with Auricle, with Azimuth and Distance in Touch.
-- Arguments: the folder, and the number of the one track that sounds, and "strict" to keep Ardour's default of Strict I/O,
-- or "touch" to have the last track's Room Type in Touch too, or "osc" and two ports to make the tracks objects.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "pan", 48000))
for number, name in ipairs({ "Voice", "Cello", "Drums", "Bass" }) do
  local track = session:new_audio_track(1, 2, nil, 1, name, ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
  track:set_strict_io(arg[3] == "strict")
  local auricle = ARDOUR.LuaAPI.new_plugin(session, "Auricle", ARDOUR.PluginType.VST3, "")
  track:add_processor_by_index(auricle, 0, nil, true)
  if number == tonumber(arg[2]) then
    track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(session, "Song Noise"), 0, nil, true)
  end
  ARDOUR.LuaAPI.set_processor_param(auricle, 0, ({ 0, -60, 150, -140 })[number])
  if arg[3] == "osc" then
    local OSC_OBJECT = 63
    for offset, value in ipairs({ number, tonumber(arg[4]), tonumber(arg[5]) }) do
      assert(ARDOUR.LuaAPI.set_processor_param(auricle, OSC_OBJECT + offset - 1, value))
    end
  end
  for _, index in ipairs({ 0, 2, (arg[3] == "touch" and number == 4) and 48 or nil }) do
    local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
    auricle:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Touch)
  end
end
-- The values reach the plugins with the next block.
ARDOUR.LuaAPI.usleep(500000)
session:save_state("", false, false, false, false, false)
close_session()
