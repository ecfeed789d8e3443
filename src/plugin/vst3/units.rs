//! The groups of parameters, which VST3 calls units. There are no programs.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IBStream, int16, int32, kInvalidArgument, kResultFalse, tresult};

use super::component::Component;
use super::ffi::{answer, wide};
use crate::plugin::host_params::HostParam;

/// Units count from 1, after the root.
pub fn id_of(param: HostParam) -> UnitID {
    HostParam::groups()
        .position(|group| group.contains(&param))
        .map_or(kRootUnitId, |index| index as UnitID + 1)
}

impl IUnitInfoTrait for Component {
    unsafe fn getUnitCount(&self) -> int32 {
        HostParam::groups().count() as int32 + 1
    }

    unsafe fn getUnitInfo(&self, id: int32, info: *mut UnitInfo) -> tresult {
        let groups = HostParam::groups().map(|group| (group[0].group(), kRootUnitId));
        let unit =
            [("Root", kNoParentUnitId)].into_iter().chain(groups).nth(id as usize).map(|(name, parent)| {
                UnitInfo { id, parentUnitId: parent, name: wide(name), programListId: kNoProgramListId }
            });
        unsafe { answer(info, unit) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        0
    }

    unsafe fn getProgramListInfo(&self, _: int32, _: *mut ProgramListInfo) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramName(&self, _: ProgramListID, _: int32, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramInfo(&self, _: ProgramListID, _: int32, _: CString, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: int32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(&self, _: ProgramListID, _: int32, _: int16, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultFalse
    }

    unsafe fn getUnitByBus(
        &self,
        _: MediaType,
        _: BusDirection,
        _: int32,
        _: int32,
        _: *mut UnitID,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn setUnitProgramData(&self, _: int32, _: int32, _: *mut IBStream) -> tresult {
        kInvalidArgument
    }
}
