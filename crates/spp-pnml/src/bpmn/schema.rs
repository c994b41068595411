//! The elements and attributes of BPMN that the reader knows. All others are refused.

/// What an element is to the reader, which decides what it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Definitions,
    Collaboration,
    Participant,
    MessageFlow,
    Process,
    SequenceFlow,
    Task,
    CallActivity,
    Subprocess,
    Loop,
    Event,
    EventDefinition,
    Gateway,
    /// Data, people, expressions, artefacts and graphics. They can hold a token back, but cannot
    /// send it anywhere new, so their content needs no check.
    Inert,
    /// A vendor's additions, which the standard forbids to change what its elements mean.
    Extensions,
}

/// Vendors' attributes that do change the token game, unless they are empty or `false`.
const BEHAVIOURAL_EXTENSIONS: &str = "skipExpression terminateAll";

/// Elements and attributes in which editors keep how a diagram looks, in lower case.
const DRAWING: &[&str] = &[
    "bounds bpmnedge bpmnlabel bpmnshape diagram geometry graphics layout position size",
    "point points waypoint waypoints",
    "x y z left top width height isexpanded ishorizontal ismarkervisible collapsed orientation",
    "align background border fill icon image opacity rotation shape stroke strokewidth zindex",
    "caption comment description documentation label placeholders tooltip",
];

const TRIGGERS: &str =
    "cancel compensate conditional error escalation link message signal terminate timer";
const ARTEFACTS: &str = "association group textAnnotation";
const DATA: &str = "dataObject dataObjectReference dataStoreReference";
const ROLES: &str = "humanPerformer performer potentialOwner resourceRole";
const FLOW_ELEMENT: &str = "auditing categoryValueRef monitoring";
const FLOW_NODE: &str = "incoming outgoing";
const ACTIVITY: &str = "dataInputAssociation dataOutputAssociation ioSpecification property";
const ACTIVITY_ATTRIBUTES: &str = "completionQuantity default isForCompensation startQuantity";

impl Class {
    fn of(name: &str) -> Option<Class> {
        Some(match name {
            "collaboration" => Class::Collaboration,
            "participant" => Class::Participant,
            "messageFlow" => Class::MessageFlow,
            "process" => Class::Process,
            "sequenceFlow" => Class::SequenceFlow,
            "task" | "businessRuleTask" | "manualTask" | "receiveTask" | "scriptTask"
            | "sendTask" | "serviceTask" | "userTask" => Class::Task,
            "callActivity" => Class::CallActivity,
            "subProcess" | "adHocSubProcess" | "transaction" => Class::Subprocess,
            "standardLoopCharacteristics" | "multiInstanceLoopCharacteristics" => Class::Loop,
            "startEvent"
            | "intermediateCatchEvent"
            | "intermediateThrowEvent"
            | "boundaryEvent"
            | "endEvent" => Class::Event,
            "exclusiveGateway" | "parallelGateway" | "inclusiveGateway" | "eventBasedGateway"
            | "complexGateway" => Class::Gateway,
            _ => {
                let trigger = name.strip_suffix("EventDefinition")?;
                return lists(&[TRIGGERS], trigger).then_some(Class::EventDefinition);
            }
        })
    }

    pub fn is_flow_node(self) -> bool {
        use Class::*;
        matches!(self, Task | CallActivity | Subprocess | Event | Gateway)
    }

    /// The class of a child with this name, if this element may have one.
    pub fn child(self, name: &str) -> Option<Class> {
        use Class::*;
        if name == "extensionElements" {
            return Some(Extensions);
        }
        if self == Inert {
            return Some(Inert);
        }
        let active = Class::of(name).filter(|&child| match child {
            Collaboration | Process => self == Definitions,
            Participant | MessageFlow => self == Collaboration,
            Loop => matches!(self, Task | CallActivity | Subprocess),
            EventDefinition => matches!(self, Definitions | Event),
            _ => matches!(self, Process | Subprocess),
        });
        active.or_else(|| lists(self.inert_children(), name).then_some(Inert))
    }

    fn inert_children(self) -> &'static [&'static str] {
        match self {
            Class::Definitions => &[
                "BPMNDiagram category correlationProperty dataStore endPoint error escalation",
                "extension import interface itemDefinition message partnerEntity partnerRole",
                "relationship resource signal globalBusinessRuleTask globalConversation",
                "globalManualTask globalScriptTask globalTask globalUserTask",
                DATA,
                ARTEFACTS,
            ],
            Class::Collaboration => &[
                "callConversation conversation conversationAssociation conversationLink",
                "correlationKey messageFlowAssociation participantAssociation subConversation",
                ARTEFACTS,
            ],
            Class::Participant => &["endPointRef interfaceRef participantMultiplicity"],
            Class::Process => &[
                "auditing correlationSubscription ioBinding ioSpecification laneSet monitoring",
                "property supportedInterfaceRef supports",
                DATA,
                ARTEFACTS,
                ROLES,
            ],
            Class::SequenceFlow => &["conditionExpression", FLOW_ELEMENT],
            Class::Task => &["rendering script", FLOW_ELEMENT, FLOW_NODE, ACTIVITY, ROLES],
            Class::CallActivity => &[FLOW_ELEMENT, FLOW_NODE, ACTIVITY, ROLES],
            Class::Subprocess => &[
                "completionCondition laneSet",
                FLOW_ELEMENT,
                FLOW_NODE,
                ACTIVITY,
                ROLES,
                DATA,
                ARTEFACTS,
            ],
            Class::Loop => &[
                "completionCondition complexBehaviorDefinition inputDataItem loopCardinality",
                "loopCondition LoopCounter loopDataInputRef loopDataOutputRef outputDataItem",
            ],
            Class::Event => &[
                "dataInput dataInputAssociation dataOutput dataOutputAssociation",
                "eventDefinitionRef inputSet outputSet property",
                FLOW_ELEMENT,
                FLOW_NODE,
            ],
            Class::EventDefinition => {
                &["condition operationRef source target timeCycle timeDate timeDuration"]
            }
            Class::Gateway => &["activationCondition", FLOW_ELEMENT, FLOW_NODE],
            Class::MessageFlow | Class::Inert | Class::Extensions => &[],
        }
    }

    /// Whether this element may have an attribute with this name and no namespace.
    pub fn has_attribute(self, name: &str) -> bool {
        let own: &[&str] = match self {
            Class::Definitions => {
                &["exporter exporterVersion expressionLanguage targetNamespace typeLanguage"]
            }
            Class::Collaboration => &["isClosed"],
            Class::Participant => &["processRef"],
            Class::MessageFlow => &["messageRef sourceRef targetRef"],
            Class::Process => &["definitionalCollaborationRef isClosed isExecutable processType"],
            Class::SequenceFlow => &["isImmediate sourceRef targetRef"],
            Class::Task => &[
                "implementation instantiate messageRef operationRef scriptFormat",
                ACTIVITY_ATTRIBUTES,
            ],
            Class::CallActivity => &["calledElement", ACTIVITY_ATTRIBUTES],
            Class::Subprocess => &[
                "cancelRemainingInstances method ordering protocol triggeredByEvent",
                ACTIVITY_ATTRIBUTES,
            ],
            Class::Loop => &[
                "behavior isSequential loopMaximum noneBehaviorEventRef oneBehaviorEventRef",
                "testBefore",
            ],
            Class::Event => &["attachedToRef cancelActivity isInterrupting parallelMultiple"],
            Class::EventDefinition => {
                &["activityRef errorRef escalationRef messageRef signalRef waitForCompletion"]
            }
            Class::Gateway => &["default eventGatewayType gatewayDirection instantiate"],
            Class::Inert | Class::Extensions => return true,
        };
        matches!(name, "id" | "name") || lists(own, name)
    }
}

/// Whether an attribute of a vendor's namespace leaves the token game as it is.
pub(super) fn is_harmless_extension(name: &str, value: &str) -> bool {
    !lists(&[BEHAVIOURAL_EXTENSIONS], name) || matches!(value.trim(), "" | "false")
}

/// Whether an element or attribute that is not BPMN's own only says how something is shown.
pub(super) fn is_drawing(name: &str, namespace: &str) -> bool {
    let name = name.to_ascii_lowercase();
    lists(DRAWING, &name)
        || ["mx", "font", "label"].iter().any(|start| name.starts_with(start))
        || ["color", "colour", "style", "graphicsinfo"].iter().any(|end| name.ends_with(end))
        || ["/DI", "/DC"].iter().any(|end| namespace.ends_with(end))
}

fn lists(lists: &[&str], name: &str) -> bool {
    lists.iter().flat_map(|list| list.split_ascii_whitespace()).any(|listed| listed == name)
}
