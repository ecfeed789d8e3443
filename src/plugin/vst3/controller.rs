//! The parameters, the track and the way to the editor.

use vst3::ComRef;
use vst3::Steinberg::Vst::ChannelContext::{
    IInfoListenerTrait, kChannelColorKey, kChannelIndexKey, kChannelIndexNamespaceOrderKey, kChannelNameKey,
};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_ as Flags;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::Component;
use super::ffi::{answer, from_wide, wide};
use super::units;
use crate::instance::Stored;
use crate::params::{Param, Range};
use crate::plugin::host_params::HostParam;

fn info(param: HostParam) -> ParameterInfo {
    ParameterInfo {
        id: param.number(),
        title: wide(param.name()),
        shortTitle: wide(param.name()),
        units: wide(""),
        stepCount: param.steps() as int32,
        defaultNormalizedValue: param.default_fraction().into(),
        unitId: units::id_of(param),
        flags: match param.range() {
            None => Flags::kIsReadOnly,
            Some(Range::Choice(_) | Range::List(_)) => Flags::kCanAutomate | Flags::kIsList,
            Some(Range::Circle(_)) => Flags::kCanAutomate | Flags::kIsWrapAround,
            _ if param.setting() == Some(Param::Bypass) => Flags::kCanAutomate | Flags::kIsBypass,
            _ => Flags::kCanAutomate,
        },
    }
}

fn setting(id: ParamID) -> Option<Param> {
    HostParam::from_number(id)?.setting()
}

/// The component's state holds everything, so the controller has none of its own.
impl IEditControllerTrait for Component {
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> int32 {
        HostParam::ALL.len() as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, found: *mut ParameterInfo) -> tresult {
        unsafe { answer(found, HostParam::ALL.get(index as usize).copied().map(info)) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        fraction: ParamValue,
        text: *mut String128,
    ) -> tresult {
        let param = HostParam::from_number(id).filter(|_| !fraction.is_nan());
        unsafe { answer(text, param.map(|param| wide(&param.text(&self.instance, fraction as f32)))) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        fraction: *mut ParamValue,
    ) -> tresult {
        let Some(param) = HostParam::from_number(id).filter(|_| !text.is_null()) else {
            return kInvalidArgument;
        };
        let text = from_wide((0..).map(|index| unsafe { *text.add(index) }));
        param
            .parse(&self.instance, &text)
            .map_or(kResultFalse, |found| unsafe { answer(fraction, Some(found.into())) })
    }

    /// Ardour stores automation as these plain values.
    unsafe fn normalizedParamToPlain(&self, id: ParamID, fraction: ParamValue) -> ParamValue {
        setting(id)
            .map_or(fraction, |param| Stored::from_fraction(param, fraction as f32).value(param).into())
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, plain: ParamValue) -> ParamValue {
        setting(id).map_or(plain, |param| param.to_fraction(plain as f32).into())
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        HostParam::from_number(id).map_or(0.0, |param| param.fraction(&self.instance).into())
    }

    unsafe fn setParamNormalized(&self, id: ParamID, fraction: ParamValue) -> tresult {
        let Some(param) = HostParam::from_number(id).filter(|_| fraction.is_finite()) else {
            return kInvalidArgument;
        };
        if let Some(param) = param.setting() {
            self.instance.parameters.set(param, Stored::from_fraction(param, fraction as f32));
            // The host is in the middle of an edit, and must hear of the change only after it.
            if param == Param::Tracking && self.handler.is_on_ui_thread() {
                self.instance.outbox.ring();
            }
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, host: *mut IComponentHandler) -> tresult {
        self.handler.set_host(unsafe { ComRef::from_raw(host) }.map(|host| host.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        #[cfg(feature = "editor")]
        return super::view::create(self.handler.clone());
        #[cfg(not(feature = "editor"))]
        std::ptr::null_mut()
    }
}

impl IInfoListenerTrait for Component {
    /// The list may hold only what has changed.
    unsafe fn setChannelContextInfos(&self, list: *mut IAttributeList) -> tresult {
        let Some(list) = (unsafe { ComRef::from_raw(list) }) else { return kInvalidArgument };
        let (mut track, mut name, mut colour) = (self.instance.display.track(), [0; 128], 0);
        if unsafe { list.getString(kChannelNameKey, name.as_mut_ptr(), size_of_val(&name) as u32) }
            == kResultOk
        {
            track.name = from_wide(name);
        }
        if unsafe { list.getInt(kChannelColorKey, &mut colour) } == kResultOk {
            track.colour = Some([16, 8, 0].map(|shift| (colour >> shift) as u8));
        }
        for (part, key) in [kChannelIndexNamespaceOrderKey, kChannelIndexKey].into_iter().enumerate() {
            let mut number = 0;
            if unsafe { list.getInt(key, &mut number) } == kResultOk {
                track.order.get_or_insert_default()[part] = number;
            }
        }
        self.instance.display.set_track(track);
        kResultOk
    }
}
