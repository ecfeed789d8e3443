-- Makes a session with a mono track: a sound, then Auricle with one parameter automated.
-- Arguments: the folder, the parameter's name, then pairs of seconds and value.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "pan", 48000))
local track = session:new_audio_track(1, 2, nil, 1, "Voice", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
track:set_strict_io(false)
local sound = ARDOUR.LuaAPI.new_luaproc(session, "Song Noise")
local auricle = ARDOUR.LuaAPI.new_plugin(session, "Auricle", ARDOUR.PluginType.VST3, "")
assert(not sound:isnil() and not auricle:isnil(), "a plugin was not found")
track:add_processor_by_index(sound, 0, nil, true)
track:add_processor_by_index(auricle, 1, nil, true)
print("inputs", auricle:input_streams():n_audio(), "outputs", auricle:output_streams():n_audio())

local index = 0
while auricle:to_insert():plugin(0):parameter_label(index) ~= arg[2] do
  index = index + 1
  assert(index < 100, "the parameter was not found")
end
local points = ARDOUR.LuaAPI.plugin_automation(auricle, index)
for at = 3, #arg, 2 do
  points:add(Temporal.timepos_t(math.floor(48000 * tonumber(arg[at]))), tonumber(arg[at + 1]), false, false)
end
local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
auricle:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
session:save_state("", false, false, false, false, false)
close_session()
