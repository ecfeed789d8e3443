//! A VST3 instance. On top of nice-plug's wrapper:
//!
//! - the process mode is the present one (the wrapper reports that of the set-up before);
//! - the tail is known before the first block;
//! - plain values of logarithmic parameters are in their units;
//! - readouts are marked read-only, and choices as lists;
//! - a drag of two parameters is one step to undo, and a new path or head marks the project as changed;
//! - loading state that we refuse fails.
//!
//! Every `unsafe` here passes on the host's own arguments, which are valid or null by VST3's contract.

use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IPlugView, IPluginBaseTrait, TBool, TUID, int16, int32, kInvalidArgument,
    kResultFalse, kResultOk, tresult, uint32,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use crate::params::{Param, Range};
use crate::plugin::{Auricle, HostRequest, Shared, lock};

const OFFLINE: int32 = ProcessModes_::kOffline as int32;

pub struct Instance {
    inner: Wrapper<Auricle>,
    shared: Arc<Shared>,
    /// The host's id for each of [`Param::ALL`].
    ids: Vec<ParamID>,
    is_set_up_offline: AtomicCell<bool>,
}

impl Instance {
    pub fn new() -> Option<Self> {
        let (inner, shared) = super::make(Wrapper::<Auricle>::new)?;
        let id = |index: usize| unsafe {
            // All zeros is a valid value of this plain C struct.
            let mut info: ParameterInfo = std::mem::zeroed();
            inner.getParameterInfo(index as int32, &mut info);
            info.id
        };
        let ids = (0..Param::ALL.len()).map(id).collect();
        Some(Self { inner, shared, ids, is_set_up_offline: AtomicCell::new(false) })
    }

    fn logarithmic(&self, id: ParamID) -> Option<Param> {
        let param = Param::ALL[self.ids.iter().position(|&known| known == id)?];
        matches!(param.range(), Range::Logarithmic(..)).then_some(param)
    }
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo, IInfoListener);
}

macro_rules! pass_on {
    ($interface:ident: $($method:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {
        $(unsafe fn $method(&self, $($argument: $kind),*) -> $result {
            unsafe { $interface::$method(&self.inner, $($argument),*) }
        })*
    };
}

impl IPluginBaseTrait for Instance {
    pass_on! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    pass_on! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        setActive(state: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        let was_read = unsafe { IComponentTrait::setState(&self.inner, state) } == kResultOk;
        if self.shared.state_was_taken(was_read) { kResultOk } else { kResultFalse }
    }
}

impl IEditControllerTrait for Instance {
    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let extended =
            unsafe { ComRef::from_raw(handler) }.and_then(|handler| handler.cast::<IComponentHandler2>());
        let mut was_grouping = false;
        *lock(&self.shared.host) = extended.map(|host| -> Box<dyn FnMut(HostRequest) + Send> {
            Box::new(move |request| match request {
                HostRequest::MarkDirty => _ = unsafe { host.setDirty(1) },
                HostRequest::GroupEdits(is_grouping)
                    if std::mem::replace(&mut was_grouping, is_grouping) == is_grouping => {}
                HostRequest::GroupEdits(true) => _ = unsafe { host.startGroupEdit() },
                HostRequest::GroupEdits(false) => _ = unsafe { host.finishGroupEdit() },
            })
        });
        unsafe { self.inner.setComponentHandler(handler) }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // The wrapper would panic one past the end.
        if !(0..unsafe { self.getParameterCount() }).contains(&index) {
            return kInvalidArgument;
        }
        let result = unsafe { self.inner.getParameterInfo(index, info) };
        if let Some(info) = unsafe { info.as_mut() } {
            info.flags |= match Param::ALL.get(index as usize).map(|param| param.range()) {
                None => ParameterFlags_::kIsReadOnly,
                Some(Range::Choice(_)) => ParameterFlags_::kIsList,
                Some(Range::Circle(_)) => ParameterFlags_::kIsWrapAround,
                Some(_) => 0,
            };
        }
        result
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, fraction: ParamValue) -> ParamValue {
        match self.logarithmic(id) {
            Some(param) => param.from_fraction(fraction as f32).into(),
            None => unsafe { self.inner.normalizedParamToPlain(id, fraction) },
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, plain: ParamValue) -> ParamValue {
        match self.logarithmic(id) {
            Some(param) => param.to_fraction(plain as f32).into(),
            None => unsafe { self.inner.plainParamToNormalized(id, plain) },
        }
    }
}

impl IAudioProcessorTrait for Instance {
    pass_on! { IAudioProcessorTrait:
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        getBusArrangement(direction: BusDirection, index: int32, arrangement: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setProcessing(state: TBool) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        self.is_set_up_offline
            .store(unsafe { setup.as_ref() }.is_some_and(|setup| setup.processMode == OFFLINE));
        unsafe { self.inner.setupProcessing(setup) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // Some hosts say so in the set-up only, and others in each block only.
        let is_offline = unsafe { data.as_ref() }.is_some_and(|data| data.processMode == OFFLINE);
        self.shared.is_offline.store(is_offline || self.is_set_up_offline.load());
        unsafe { self.inner.process(data) }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.shared.tail_samples.load()
    }
}

impl IProcessContextRequirementsTrait for Instance {
    pass_on! { IProcessContextRequirementsTrait: getProcessContextRequirements() -> uint32; }
}

impl IUnitInfoTrait for Instance {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, key: CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        setUnitProgramData(list_or_unit: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl IInfoListenerTrait for Instance {
    pass_on! { IInfoListenerTrait: setChannelContextInfos(list: *mut IAttributeList) -> tresult; }
}
