-- Opens the session in the folder that is its first argument, loads the host preset that is its second, and saves.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(load_session(arg[1], "pan"))
for route in session:get_tracks():iter() do
    for index = 0, 1 do
        local plugin = route:nth_plugin(index):to_insert():plugin(0)
        if plugin:name() == "Auricle" then
            assert(plugin:load_preset(plugin:preset_by_label(arg[2])))
        end
    end
end
session:save_state("", false, false, false, false, false)
close_session()
