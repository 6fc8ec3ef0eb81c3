/* mcptt-floor: the ABI of its WebAssembly modules, for hosts in C and C++. docs/abi.md explains how to use it. */
/* Generated from the core's source by "npm run build". */

#ifndef MCPTT_FLOOR_H
#define MCPTT_FLOOR_H

#include <stdint.h>

#define MCPTT_ABI_VERSION 1

/* Sizes in bytes, and counts. */
enum mcptt_limit {
  /* The frame before a message's first field. */
  MCPTT_LIMIT_HEADER = 12,
  MCPTT_LIMIT_SENT_DATAGRAM = 1400,
  MCPTT_LIMIT_RECEIVED_DATAGRAM = 1500,
  MCPTT_LIMIT_USER_ID = 255,
  /* The last position that Queue Info can express. */
  MCPTT_LIMIT_QUEUE_CAPACITY = 253,
  /* The start of a radio's memory that holds nothing from one input to the next. */
  MCPTT_LIMIT_RADIO_SCRATCH = 2368
};

/* What a call of the core came to. A fault is negative, and changes no state. */
enum mcptt_status {
  /* A timer was due, and fired instead. Drain the outputs, then give the same input again. */
  MCPTT_STATUS_TIMER_FIRED = 0,
  MCPTT_STATUS_OK = 1,
  /* The media in question must not be played or sent. */
  MCPTT_STATUS_MUTED = 2,
  /* Shorter than an RTCP header, or than its length says. */
  MCPTT_STATUS_TRUNCATED = -1,
  MCPTT_STATUS_BAD_VERSION = -2,
  /* Version 2, but the packet type is outside RTCP's range. */
  MCPTT_STATUS_NOT_RTCP = -3,
  MCPTT_STATUS_BAD_PADDING = -4,
  /* A field runs past the end of its message. */
  MCPTT_STATUS_FIELD_OVERRUN = -5,
  MCPTT_STATUS_BAD_FIELD_LENGTH = -6,
  /* A list holds fewer entries than it counts. */
  MCPTT_STATUS_BAD_LIST = -7,
  /* A datagram or a value is over its limit. */
  MCPTT_STATUS_TOO_LONG = -8,
  MCPTT_STATUS_UNKNOWN_INPUT = -9,
  MCPTT_STATUS_UNKNOWN_SETTING = -10,
  MCPTT_STATUS_OUT_OF_RANGE = -11
};

/* The low four bits of the subtype (8.2.2). */
enum mcptt_message_type {
  /* Another kind of RTCP packet, or a subtype that the standard does not define. */
  MCPTT_MESSAGE_TYPE_NONE = -1,
  MCPTT_MESSAGE_TYPE_REQUEST = 0,
  MCPTT_MESSAGE_TYPE_GRANTED = 1,
  MCPTT_MESSAGE_TYPE_TAKEN = 2,
  MCPTT_MESSAGE_TYPE_DENY = 3,
  MCPTT_MESSAGE_TYPE_RELEASE = 4,
  MCPTT_MESSAGE_TYPE_IDLE = 5,
  MCPTT_MESSAGE_TYPE_REVOKE = 6,
  MCPTT_MESSAGE_TYPE_REVOKE_REQUEST = 7,
  MCPTT_MESSAGE_TYPE_QUEUE_POSITION_REQUEST = 8,
  MCPTT_MESSAGE_TYPE_QUEUE_POSITION_INFO = 9,
  MCPTT_MESSAGE_TYPE_ACK = 10,
  MCPTT_MESSAGE_TYPE_MEDIA_FLOW_CONTROL = 11,
  MCPTT_MESSAGE_TYPE_QUEUED_REQUESTS = 14,
  MCPTT_MESSAGE_TYPE_RELEASE_MULTI_TALKER = 15
};

/* 8.2.3.1 */
enum mcptt_field_id {
  MCPTT_FIELD_ID_UNKNOWN = -1,
  MCPTT_FIELD_ID_PRIORITY = 0,
  MCPTT_FIELD_ID_DURATION = 1,
  MCPTT_FIELD_ID_REJECT_CAUSE = 2,
  MCPTT_FIELD_ID_QUEUE_INFO = 3,
  MCPTT_FIELD_ID_GRANTED_PARTY = 4,
  MCPTT_FIELD_ID_PERMISSION_TO_REQUEST = 5,
  MCPTT_FIELD_ID_USER_ID = 6,
  MCPTT_FIELD_ID_QUEUE_SIZE = 7,
  MCPTT_FIELD_ID_SEQUENCE_NUMBER = 8,
  MCPTT_FIELD_ID_QUEUED_USER_ID = 9,
  MCPTT_FIELD_ID_SOURCE = 10,
  MCPTT_FIELD_ID_TRACK_INFO = 11,
  MCPTT_FIELD_ID_MESSAGE_TYPE = 12,
  MCPTT_FIELD_ID_FLOOR_INDICATOR = 13,
  MCPTT_FIELD_ID_SSRC = 14,
  MCPTT_FIELD_ID_GRANTED_USERS = 15,
  MCPTT_FIELD_ID_SSRCS = 16,
  MCPTT_FIELD_ID_FUNCTIONAL_ALIAS = 17,
  MCPTT_FIELD_ID_FUNCTIONAL_ALIASES = 18,
  MCPTT_FIELD_ID_LOCATION = 19,
  MCPTT_FIELD_ID_LOCATIONS = 20,
  MCPTT_FIELD_ID_QUEUED_REQUESTS_PURPOSE = 21,
  MCPTT_FIELD_ID_QUEUED_USERS = 22,
  MCPTT_FIELD_ID_RESPONSE_STATE = 23,
  MCPTT_FIELD_ID_MEDIA_FLOW = 24,
  MCPTT_FIELD_ID_REVOKE_REQUEST_USER_ID = 25
};

enum mcptt_wire_flag {
  /* In a subtype. */
  MCPTT_WIRE_FLAG_ACK_REQUIRED = 0x10,
  /* Added to the ID given to writeField: write the bytes as they are. */
  MCPTT_WIRE_FLAG_RAW = 0x100,
  /* In Track Info's number: its length counts only the queueing octet and the references, as 8.2.3.13 words it. */
  MCPTT_WIRE_FLAG_SHORT_TRACK_LENGTH = 0x200
};

/* The bits of Floor Indicator (8.2.3.15). */
enum mcptt_indicator {
  MCPTT_INDICATOR_NORMAL = 0x8000,
  MCPTT_INDICATOR_BROADCAST = 0x4000,
  MCPTT_INDICATOR_SYSTEM = 0x2000,
  MCPTT_INDICATOR_EMERGENCY = 0x1000,
  MCPTT_INDICATOR_IMMINENT_PERIL = 0x0800,
  MCPTT_INDICATOR_QUEUEING = 0x0400,
  MCPTT_INDICATOR_DUAL_FLOOR = 0x0200,
  MCPTT_INDICATOR_TEMPORARY_GROUP = 0x0100,
  MCPTT_INDICATOR_MULTI_TALKER = 0x0080
};

/* Who sends a Floor Ack (8.2.3.12). */
enum mcptt_source {
  MCPTT_SOURCE_PARTICIPANT = 0,
  MCPTT_SOURCE_PARTICIPATING = 1,
  MCPTT_SOURCE_CONTROLLING = 2,
  MCPTT_SOURCE_NON_CONTROLLING = 3
};

/* The positions in Queue Info that are not places in a queue (8.2.3.5). */
enum mcptt_queue_position {
  MCPTT_QUEUE_POSITION_NOT_QUEUED = 254,
  MCPTT_QUEUE_POSITION_UNDISCLOSED = 255
};

/* Why a request failed: the causes of Floor Deny (8.2.6.2), then those that the radio finds itself. */
enum mcptt_deny_cause {
  MCPTT_DENY_CAUSE_FLOOR_TAKEN = 1,
  MCPTT_DENY_CAUSE_SERVER_ERROR = 2,
  MCPTT_DENY_CAUSE_ONLY_ONE_PARTICIPANT = 3,
  MCPTT_DENY_CAUSE_RETRY_TIMER_RUNNING = 4,
  MCPTT_DENY_CAUSE_RECEIVE_ONLY = 5,
  MCPTT_DENY_CAUSE_NO_RESOURCES = 6,
  MCPTT_DENY_CAUSE_QUEUE_FULL = 7,
  MCPTT_DENY_CAUSE_OTHER = 255,
  MCPTT_DENY_CAUSE_NO_CALL = 0x10000,
  MCPTT_DENY_CAUSE_NO_ANSWER = 0x10001,
  /* The user did not accept the grant in time. */
  MCPTT_DENY_CAUSE_GRANT_EXPIRED = 0x10002,
  /* The server dropped the queued request. */
  MCPTT_DENY_CAUSE_CANCELLED = 0x10003,
  /* The radio is still giving the floor back, or handing it over. */
  MCPTT_DENY_CAUSE_STILL_RELEASING = 0x10004
};

/* 8.2.10.2 */
enum mcptt_revoke_cause {
  MCPTT_REVOKE_CAUSE_ONLY_ONE_CLIENT = 1,
  MCPTT_REVOKE_CAUSE_TALKED_TOO_LONG = 2,
  MCPTT_REVOKE_CAUSE_NO_PERMISSION = 3,
  MCPTT_REVOKE_CAUSE_PRE_EMPTED = 4,
  MCPTT_REVOKE_CAUSE_NO_RESOURCES = 6,
  MCPTT_REVOKE_CAUSE_BY_ANOTHER_CLIENT = 7,
  MCPTT_REVOKE_CAUSE_OTHER = 255
};

/* Byte offsets of the 32-bit words that decodeMessage fills in. */
enum mcptt_message_record {
  /* A MessageType. */
  MCPTT_MESSAGE_RECORD_TYPE = 0,
  MCPTT_MESSAGE_RECORD_ACK_REQUIRED = 4,
  MCPTT_MESSAGE_RECORD_SSRC = 8,
  /* The address of the first field. */
  MCPTT_MESSAGE_RECORD_FIELDS = 12,
  /* The address at which the fields end. */
  MCPTT_MESSAGE_RECORD_END = 16,
  /* Bit n is set if the message has the FieldId n. */
  MCPTT_MESSAGE_RECORD_PRESENT = 20,
  /* For each FieldId that is present, the address of its first occurrence. */
  MCPTT_MESSAGE_RECORD_INDEX = 24,
  MCPTT_MESSAGE_RECORD_SIZE = 128
};

/* Byte offsets of the 32-bit words that readField and readItem fill in. */
enum mcptt_field_record {
  /* As on the wire. */
  MCPTT_FIELD_RECORD_ID = 0,
  /* The FieldId that it stands for. */
  MCPTT_FIELD_RECORD_MEANING = 4,
  MCPTT_FIELD_RECORD_NUMBER = 8,
  MCPTT_FIELD_RECORD_BYTES = 12,
  MCPTT_FIELD_RECORD_LENGTH = 16,
  MCPTT_FIELD_RECORD_SIZE = 28
};

/* Byte offsets of an output's 32-bit words. */
enum mcptt_output_record {
  /* An Output. */
  MCPTT_OUTPUT_RECORD_KIND = 0,
  MCPTT_OUTPUT_RECORD_VALUE = 4,
  MCPTT_OUTPUT_RECORD_BYTES = 8,
  MCPTT_OUTPUT_RECORD_LENGTH = 12,
  MCPTT_OUTPUT_RECORD_SIZE = 16
};

/* In rising order of rank. */
enum mcptt_call_type {
  MCPTT_CALL_TYPE_NORMAL = 0,
  MCPTT_CALL_TYPE_IMMINENT_PERIL = 1,
  MCPTT_CALL_TYPE_EMERGENCY = 2
};

enum mcptt_call_kind {
  MCPTT_CALL_KIND_GROUP = 0,
  MCPTT_CALL_KIND_PRIVATE = 1,
  MCPTT_CALL_KIND_BROADCAST = 2
};

/* The bits of MCPTT_INPUT_CALL_START's value. */
enum mcptt_start {
  MCPTT_START_ORIGINATOR = 1,
  MCPTT_START_ON_NETWORK = 2,
  /* On the network: the call request was a floor request too (mc_implicit_request). */
  MCPTT_START_IMPLICIT_REQUEST = 4,
  /* On the network: the answer granted the floor (mc_granted). */
  MCPTT_START_GRANTED = 8
};

/* The floor participant's states, off the network (7.2.3) and on it (6.2.4). */
enum mcptt_state {
  MCPTT_STATE_START_STOP = 0,
  MCPTT_STATE_SILENCE = 1,
  MCPTT_STATE_HAS_NO_PERMISSION = 2,
  MCPTT_STATE_PENDING_REQUEST = 3,
  MCPTT_STATE_HAS_PERMISSION = 4,
  MCPTT_STATE_PENDING_GRANTED = 5,
  MCPTT_STATE_QUEUED = 6,
  MCPTT_STATE_PENDING_RELEASE = 7,
  MCPTT_STATE_RELEASING = 8
};

enum mcptt_input {
  /* Only lets time pass. */
  MCPTT_INPUT_TICK = 0,
  /* Value: Start bits. During a call, it changes between on and off the network. */
  MCPTT_INPUT_CALL_START = 1,
  MCPTT_INPUT_CALL_RELEASE = 2,
  /* The first step of a release in two (6.2.4.7.2): everything stops until CallRelease. */
  MCPTT_INPUT_CALL_RELEASING = 3,
  /* Value: a CallType. */
  MCPTT_INPUT_CALL_TYPE = 4,
  MCPTT_INPUT_PTT_DOWN = 5,
  MCPTT_INPUT_PTT_UP = 6,
  MCPTT_INPUT_ACCEPT_GRANT = 7,
  MCPTT_INPUT_CANCEL_REQUEST = 8,
  MCPTT_INPUT_ASK_QUEUE_POSITION = 9,
  /* Before each RTP packet of our own. Send it only on MCPTT_STATUS_OK. */
  MCPTT_INPUT_MEDIA_SENT = 10,
  /* Value: the SSRC of a heard RTP packet. Play it only on MCPTT_STATUS_OK. */
  MCPTT_INPUT_MEDIA = 11
};

enum mcptt_output {
  /* Bytes: a datagram for the floor control port. */
  MCPTT_OUTPUT_SEND = 0,
  /* Value: the new State. */
  MCPTT_OUTPUT_STATE = 1,
  /* The microphone may transmit. Value: for how many milliseconds. */
  MCPTT_OUTPUT_GO_AHEAD = 2,
  /* The microphone must stop at once. */
  MCPTT_OUTPUT_STOP_TRANSMITTING = 3,
  /* Value: the SSRC whose media is played from now on. */
  MCPTT_OUTPUT_PLAY = 4,
  MCPTT_OUTPUT_STOP_PLAYING = 5,
  /* Value: a DenyCause. Bytes: the reject phrase. */
  MCPTT_OUTPUT_DENIED = 6,
  /* Value: the position, from 1, or a QueuePosition. */
  MCPTT_OUTPUT_QUEUED = 7,
  /* The queued request is granted. Value: the milliseconds left to accept. */
  MCPTT_OUTPUT_GRANT_OFFERED = 8,
  /* Value: the talker's SSRC, or 0 if the server did not tell. Bytes: the user ID, if known. */
  MCPTT_OUTPUT_TALKER = 9,
  /* Value: as in Talker. */
  MCPTT_OUTPUT_TALKER_FINISHED = 10,
  /* Someone else took the floor from us. Value: 1 if we may go on talking beside them (dual floor). */
  MCPTT_OUTPUT_OVERRIDDEN = 11,
  /* Value: the milliseconds left to talk. */
  MCPTT_OUTPUT_TIME_WARNING = 12,
  MCPTT_OUTPUT_TIME_OVER = 13,
  /* The server took the floor back for another reason. Value: a RevokeCause. Bytes: the reject phrase. */
  MCPTT_OUTPUT_REVOKED = 14,
  /* For call control: the call has nothing more to carry. */
  MCPTT_OUTPUT_INACTIVE = 15,
  /* Value: the SSRC that the server wants on our RTP. */
  MCPTT_OUTPUT_AUDIO_SSRC = 16,
  /* Another radio uses our SSRC. Choose a new one at random and set it (RFC 3550, 8.2). */
  MCPTT_OUTPUT_SSRC_COLLISION = 17
};

/* The keys of radioSet. Timers (11.1) are in milliseconds; a counter (11.2) is the number of transmissions. */
enum mcptt_setting {
  MCPTT_SETTING_T201 = 0,
  MCPTT_SETTING_T203 = 1,
  MCPTT_SETTING_T204 = 2,
  MCPTT_SETTING_T205 = 3,
  MCPTT_SETTING_T206 = 4,
  MCPTT_SETTING_T207 = 5,
  MCPTT_SETTING_T230 = 6,
  MCPTT_SETTING_T233 = 7,
  MCPTT_SETTING_T100 = 8,
  MCPTT_SETTING_T101 = 9,
  MCPTT_SETTING_T103 = 10,
  MCPTT_SETTING_T104 = 11,
  MCPTT_SETTING_T132 = 12,
  /* Our own timers, for the off-network extensions. A talker unheard for this long may have been replaced. */
  MCPTT_SETTING_T901 = 13,
  /* A queued radio asks whether a talker lives that is unheard for this long. */
  MCPTT_SETTING_T902 = 14,
  /* A queued radio takes a talker for dead that is unheard for this long. */
  MCPTT_SETTING_T903 = 15,
  MCPTT_SETTING_C201 = 16,
  MCPTT_SETTING_C204 = 17,
  MCPTT_SETTING_C205 = 18,
  MCPTT_SETTING_C100 = 19,
  MCPTT_SETTING_C101 = 20,
  MCPTT_SETTING_C104 = 21,
  MCPTT_SETTING_PRIORITY = 22,
  /* On the network: the server treats this priority and above as pre-emptive. */
  MCPTT_SETTING_PREEMPTIVE_PRIORITY = 23,
  /* A CallKind. */
  MCPTT_SETTING_CALL_KIND = 24,
  /* 1: only the standard's transitions, none of our extensions. */
  MCPTT_SETTING_STANDARD = 25,
  MCPTT_SETTING_SSRC = 26
};

/* The ranges of the settings. Timers and counters start at 1. */
enum mcptt_setting_limit {
  MCPTT_SETTING_LIMIT_TIMER = 86400000,
  MCPTT_SETTING_LIMIT_COUNTER = 255,
  MCPTT_SETTING_LIMIT_PRIORITY = 255
};

/* Sizes in bytes, and counts. */
enum mcptt_server_limit {
  /* A server's memory: its policy, and what its calls need during one input. */
  MCPTT_SERVER_LIMIT_SIZE = 24576,
  MCPTT_SERVER_LIMIT_RULES = 64,
  MCPTT_SERVER_LIMIT_LEVELS = 16,
  MCPTT_SERVER_LIMIT_PARTICIPANT_TYPE = 64,
  /* The longest Track Info field that a request can be queued or granted with. */
  MCPTT_SERVER_LIMIT_TRACK_INFO = 320
};

/* The faults that only a server has. Like those in Status, they change no state. */
enum mcptt_server_status {
  /* The member has not joined this call. */
  MCPTT_SERVER_STATUS_NOT_MEMBER = -32,
  /* The member is in a call already, or another has its reference. */
  MCPTT_SERVER_STATUS_DUPLICATE = -33,
  MCPTT_SERVER_STATUS_NOT_AUTHORISED = -34,
  /* The input does not fit the call's state or role. */
  MCPTT_SERVER_STATUS_WRONG_STATE = -35,
  /* The policy has MCPTT_SERVER_LIMIT_RULES rules. */
  MCPTT_SERVER_STATUS_POLICY_FULL = -36
};

/* The general machine's states (6.3.4). A non-controlling function reports what it last heard. */
enum mcptt_call_state {
  MCPTT_CALL_STATE_START_STOP = 0,
  /* Requests are collected, and none is granted. */
  MCPTT_CALL_STATE_INITIALISING = 1,
  MCPTT_CALL_STATE_IDLE = 2,
  MCPTT_CALL_STATE_TAKEN = 3,
  MCPTT_CALL_STATE_PENDING_REVOKE = 4,
  MCPTT_CALL_STATE_RELEASING = 5
};

/* What a request comes to while someone of a lower level talks (4.1.1.4). The last two are pre-emptive. */
enum mcptt_policy_outcome {
  MCPTT_POLICY_OUTCOME_QUEUE = 0,
  MCPTT_POLICY_OUTCOME_REJECT = 1,
  MCPTT_POLICY_OUTCOME_REVOKE = 2,
  MCPTT_POLICY_OUTCOME_OVERRIDE = 3
};

/* Whom a member listens to on a dual floor. */
enum mcptt_hears {
  MCPTT_HEARS_BOTH = 0,
  MCPTT_HEARS_OVERRIDING = 1,
  MCPTT_HEARS_OVERRIDDEN = 2
};

/* When a non-controlling function acknowledges a Floor Idle or Floor Taken that was for all its clients (6.5.4.5). */
enum mcptt_combined_ack {
  MCPTT_COMBINED_ACK_AT_ONCE = 0,
  MCPTT_COMBINED_ACK_AFTER_FIRST = 1,
  MCPTT_COMBINED_ACK_AFTER_ALL = 2
};

enum mcptt_call_input {
  /* Only lets time pass. */
  MCPTT_CALL_INPUT_TICK = 0,
  /* Starts the call as its floor control server. */
  MCPTT_CALL_INPUT_START = 1,
  /* Member: the controlling function. Starts the call as a non-controlling function, or switches to it (6.5.2.3). */
  MCPTT_CALL_INPUT_ATTACH = 2,
  /* The first step of a release: everything stops. The second is the host's, which takes the memory back. */
  MCPTT_CALL_INPUT_RELEASE = 3,
  /* An idle floor is granted to nobody until Proceed. */
  MCPTT_CALL_INPUT_HOLD = 4,
  MCPTT_CALL_INPUT_PROCEED = 5,
  /* Member: who joins. */
  MCPTT_CALL_INPUT_JOIN = 6,
  /* As Join, with an accepted implicit floor request. Value: its CallType. */
  MCPTT_CALL_INPUT_JOIN_REQUESTING = 7,
  /* Member: who leaves. Its memory is the host's again once the outputs are drained. */
  MCPTT_CALL_INPUT_LEAVE = 8,
  /* As Leave, because the network gave the member's bearer to someone else. */
  MCPTT_CALL_INPUT_PRE_EMPTED = 9,
  /* Member: who made an implicit floor request in a later offer. Value: its CallType. */
  MCPTT_CALL_INPUT_REQUEST = 10,
  /* Member: whose queued request is dropped. */
  MCPTT_CALL_INPUT_CANCEL = 11,
  /* Member: who asks, or 0 for call control. Value: the audio SSRC of the talker to stop, or 0 for every talker. */
  MCPTT_CALL_INPUT_REVOKE = 12,
  /* Member: who sent an RTP packet. Value: its SSRC. The result is MCPTT_STATUS_MUTED if it may not be forwarded. */
  MCPTT_CALL_INPUT_MEDIA = 13
};

enum mcptt_call_output {
  /* Bytes: a datagram for the member's floor control port. */
  MCPTT_CALL_OUTPUT_SEND = 0,
  /* The RTP packet goes to the member. */
  MCPTT_CALL_OUTPUT_FORWARD = 1,
  /* Value: the new CallState. */
  MCPTT_CALL_OUTPUT_STATE = 2,
  /* The member has the floor. Value: the audio SSRC. */
  MCPTT_CALL_OUTPUT_TALKER = 3,
  /* Value: as in Talker. */
  MCPTT_CALL_OUTPUT_TALKER_FINISHED = 4,
  /* Value: the position, from 1. */
  MCPTT_CALL_OUTPUT_QUEUED = 5,
  /* Value: a DenyCause. */
  MCPTT_CALL_OUTPUT_DENIED = 6,
  /* Value: a RevokeCause. */
  MCPTT_CALL_OUTPUT_REVOKED = 7,
  /* Value: 1 if the member may go on talking (dual floor). */
  MCPTT_CALL_OUTPUT_OVERRIDDEN = 8,
  /* Value: the milliseconds left to talk. */
  MCPTT_CALL_OUTPUT_TIME_WARNING = 9,
  /* T4 expired. Call control may release the call. */
  MCPTT_CALL_OUTPUT_INACTIVE = 10,
  /* The member answered none of C8 Floor Revokes. Call control should disconnect it. */
  MCPTT_CALL_OUTPUT_UNRESPONSIVE = 11,
  /* The member is a talker, and has lost a receiver. Value: the receiver's audio SSRC. */
  MCPTT_CALL_OUTPUT_RECEIVER_PRE_EMPTED = 12,
  /* Call control should try again to add those who are absent. */
  MCPTT_CALL_OUTPUT_INVITE = 13,
  /* The member's message was refused, as its Track Info has no room for another reference. */
  MCPTT_CALL_OUTPUT_REFERENCES_FULL = 14
};

/* Byte offsets of an output's 32-bit words. The first four are those of OutputRecord. */
enum mcptt_call_output_record {
  /* A CallOutput. */
  MCPTT_CALL_OUTPUT_RECORD_KIND = 0,
  MCPTT_CALL_OUTPUT_RECORD_VALUE = 4,
  MCPTT_CALL_OUTPUT_RECORD_BYTES = 8,
  MCPTT_CALL_OUTPUT_RECORD_LENGTH = 12,
  /* The member's address, or 0. */
  MCPTT_CALL_OUTPUT_RECORD_MEMBER = 16,
  MCPTT_CALL_OUTPUT_RECORD_SIZE = 20
};

/* Byte offsets of the 32-bit words of a granted or queued request. */
enum mcptt_claim_record {
  MCPTT_CLAIM_RECORD_MEMBER = 0,
  MCPTT_CLAIM_RECORD_AUDIO_SSRC = 4,
  MCPTT_CLAIM_RECORD_PRIORITY = 8,
  MCPTT_CLAIM_RECORD_LEVEL = 12
};

/* The indexes of callClaim that are not places in the queue. */
enum mcptt_claim_index {
  MCPTT_CLAIM_INDEX_TALKER = -1,
  MCPTT_CLAIM_INDEX_OVERRIDING = -2
};

/* The keys of callSet. Timers (11.1.3) are in milliseconds; a counter (11.2.3) is the number of transmissions. */
enum mcptt_call_setting {
  /* May be 0. */
  MCPTT_CALL_SETTING_T3 = 0,
  MCPTT_CALL_SETTING_T1 = 1,
  MCPTT_CALL_SETTING_T2 = 2,
  MCPTT_CALL_SETTING_T11 = 3,
  MCPTT_CALL_SETTING_T12 = 4,
  MCPTT_CALL_SETTING_T4 = 5,
  MCPTT_CALL_SETTING_T7 = 6,
  MCPTT_CALL_SETTING_T8 = 7,
  MCPTT_CALL_SETTING_T20 = 8,
  /* The time between MCPTT_CALL_OUTPUT_INVITE. */
  MCPTT_CALL_SETTING_INVITE_INTERVAL = 9,
  /* How long before T2 or T12 expires the warning comes. */
  MCPTT_CALL_SETTING_TIME_WARNING = 10,
  MCPTT_CALL_SETTING_C7 = 11,
  /* Not the standard's: how often a Floor Revoke is sent when no T3 ends it. */
  MCPTT_CALL_SETTING_C8 = 12,
  MCPTT_CALL_SETTING_C20 = 13,
  /* A CallKind. */
  MCPTT_CALL_SETTING_CALL_KIND = 14,
  /* A CallType, for Floor Indicator. */
  MCPTT_CALL_SETTING_CALL_TYPE = 15,
  /* A CombinedAck. */
  MCPTT_CALL_SETTING_COMBINED_ACK = 16,
  MCPTT_CALL_SETTING_TEMPORARY_GROUP = 17,
  /* Every request pre-empts, with no grace. */
  MCPTT_CALL_SETTING_AUDIO_CUT_IN = 18,
  /* Ask for a Floor Ack, and repeat what is not acknowledged. */
  MCPTT_CALL_SETTING_ACK_REQUIRED = 19,
  /* Write Track Info's length as 8.2.3.13 words it. */
  MCPTT_CALL_SETTING_SHORT_TRACK_LENGTH = 20,
  /* Floor Priority is four bits of group priority and four of user priority. */
  MCPTT_CALL_SETTING_SPLIT_PRIORITY = 21,
  /* Media on an idle floor is revoked from anyone, not only from who has released. */
  MCPTT_CALL_SETTING_REVOKE_IDLE_MEDIA = 22,
  /* MCPTT_CALL_INPUT_PRE_EMPTED releases the call. */
  MCPTT_CALL_SETTING_RELEASE_ON_PRE_EMPTION = 23,
  /* Some affiliated members are not in the call. */
  MCPTT_CALL_SETTING_HAS_ABSENTEES = 24
};

/* The keys of memberSet. */
enum mcptt_member_setting {
  /* MemberFlag bits. */
  MCPTT_MEMBER_SETTING_FLAGS = 0,
  /* mc_priority */
  MCPTT_MEMBER_SETTING_MAX_PRIORITY = 1,
  /* As configured for the user, and for the user's group. */
  MCPTT_MEMBER_SETTING_USER_PRIORITY = 2,
  MCPTT_MEMBER_SETTING_GROUP_PRIORITY = 3,
  /* The highest CallType that a request of this member counts as. */
  MCPTT_MEMBER_SETTING_MAX_CALL_TYPE = 4,
  /* A Hears. */
  MCPTT_MEMBER_SETTING_HEARS = 5,
  /* The SSRC of the member's RTP (mc_ssrc). */
  MCPTT_MEMBER_SETTING_AUDIO_SSRC = 6,
  /* Our SSRC in floor messages to the member (its mc_floor_ssrc), with MCPTT_MEMBER_FLAG_OWN_SEND_SSRC. */
  MCPTT_MEMBER_SETTING_SEND_SSRC = 7
};

enum mcptt_member_flag {
  /* mc_queueing was negotiated. */
  MCPTT_MEMBER_FLAG_QUEUEING = 1,
  /* mc_priority was negotiated. */
  MCPTT_MEMBER_FLAG_PRIORITY = 2,
  MCPTT_MEMBER_FLAG_RECEIVE_ONLY = 4,
  /* The one who may talk in a broadcast call. */
  MCPTT_MEMBER_FLAG_INITIATOR = 8,
  /* May end another's transmission. */
  MCPTT_MEMBER_FLAG_AUTHORISED = 16,
  /* Floor Taken does not name this member. */
  MCPTT_MEMBER_FLAG_ANONYMOUS = 32,
  /* A non-controlling function: it is believed about the identity, SSRC and type of the users behind it. */
  MCPTT_MEMBER_FLAG_NON_CONTROLLING = 64,
  MCPTT_MEMBER_FLAG_OWN_SEND_SSRC = 128
};

/* Reads one word of a record. An address is an offset into the module's memory, which is little-endian. */
static inline uint32_t mcptt_word(const uint8_t *memory, uint32_t address) {
  const uint8_t *at = memory + address;
  return (uint32_t)at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

/*
 * The exports, as lists of X(result, name, parameters, arguments). Every module has the codec's, and its own.
 * "instance" is your engine's handle for the module; every other value is a WebAssembly i32.
 * Define X to call your engine. For "wasm2c -n radio" of wabt 1.0.32:
 *
 *   #define BIND(result, name, parameters, arguments) \
 *     static inline result name parameters { return (result)Z_radioZ_##name arguments; }
 *   MCPTT_CODEC_EXPORTS(BIND)
 *   MCPTT_RADIO_EXPORTS(BIND)
 */

#define MCPTT_CODEC_EXPORTS(X) \
  X(uint32_t, abiVersion, \
    (void *instance), \
    (instance)) \
  /* The memory from here up is the host's to divide. Below it lie the module's constants. */ \
  X(uint32_t, memoryStart, \
    (void *instance), \
    (instance)) \
  /* What an ID on the wire stands for. Release 13.0 numbered the fields from 102, and left out 107. */ \
  X(int32_t, fieldMeaning, \
    (void *instance, uint32_t id), \
    (instance, id)) \
  /* Checks the RTCP packet at the start of `length` bytes, and makes `message` a view of it. */ \
  /* Returns the number of bytes up to the next packet, or a fault. */ \
  X(int32_t, decodeMessage, \
    (void *instance, uint32_t message, uint32_t at, uint32_t length), \
    (instance, message, at, length)) \
  /* Reads the field at `at`. Returns the address of the next, or 0 if there was none before `end`. */ \
  X(uint32_t, readField, \
    (void *instance, uint32_t field, uint32_t at, uint32_t end), \
    (instance, field, at, end)) \
  /* Puts the field's next item in its number and bytes. Returns false when there is none. */ \
  X(uint32_t, readItem, \
    (void *instance, uint32_t field), \
    (instance, field)) \
  /* Writes any field, as readField would give it back; a list starts empty. Returns the next address, or a fault. */ \
  X(int32_t, writeField, \
    (void *instance, uint32_t at, uint32_t flaggedId, uint32_t number, uint32_t bytes, uint32_t length), \
    (instance, at, flaggedId, number, bytes, length)) \
  /* Completes the message whose fields end at `end`, and returns its size. */ \
  X(uint32_t, writeHeader, \
    (void *instance, uint32_t at, uint32_t end, uint32_t subtype, uint32_t ssrc), \
    (instance, at, end, subtype, ssrc)) \
  /* Adds an item to the list or Track Info at `field`, which was written last. Returns the next address, or a fault. */ \
  X(int32_t, writeItem, \
    (void *instance, uint32_t field, uint32_t number, uint32_t bytes, uint32_t length), \
    (instance, field, number, bytes, length))

#define MCPTT_RADIO_EXPORTS(X) \
  /* The bytes that a radio needs, or MCPTT_STATUS_OUT_OF_RANGE. A capacity of 0 turns queueing off. */ \
  X(int32_t, radioSize, \
    (void *instance, uint32_t queueCapacity), \
    (instance, queueCapacity)) \
  /* Sets up a radio with the default settings, in no call. The user ID is copied. */ \
  X(int32_t, radioInit, \
    (void *instance, uint32_t address, uint32_t queueCapacity, uint32_t ssrc, uint32_t userId, uint32_t length), \
    (instance, address, queueCapacity, ssrc, userId, length)) \
  /* Allowed at any time. A running timer keeps its deadline. */ \
  X(int32_t, radioSet, \
    (void *instance, uint32_t address, int32_t key, uint32_t value), \
    (instance, address, key, value)) \
  X(int32_t, radioInput, \
    (void *instance, uint32_t address, uint32_t now, int32_t input, uint32_t value), \
    (instance, address, now, input, value)) \
  /* Takes the first message in what is left of a datagram. Returns how many bytes it used, which is none if a timer */ \
  /* fired instead; or a fault, if any part of the datagram is malformed. */ \
  X(int32_t, radioReceive, \
    (void *instance, uint32_t address, uint32_t now, uint32_t datagram, uint32_t length), \
    (instance, address, now, datagram, length)) \
  /* The address of the next OutputRecord of the last input, or 0. */ \
  X(uint32_t, radioOutput, \
    (void *instance, uint32_t address), \
    (instance, address)) \
  /* The milliseconds until the radio needs an MCPTT_INPUT_TICK, or -1 if no timer runs. */ \
  X(int32_t, radioWait, \
    (void *instance, uint32_t address, uint32_t now), \
    (instance, address, now))

#define MCPTT_SERVER_EXPORTS(X) \
  /* Sets up MCPTT_SERVER_LIMIT_SIZE bytes as a server whose policy has no rules. */ \
  X(void, serverInit, \
    (void *instance, uint32_t server), \
    (instance, server)) \
  /* Adds a rule to the policy. The three priorities are the least that match. Bit n of `callTypes` stands for CallType n, */ \
  /* and of `callKinds` for CallKind n. The participant type is copied; an empty one matches all. */ \
  X(int32_t, serverAddRule, \
    (void *instance, uint32_t server, uint32_t level, int32_t outcome, uint32_t priority, uint32_t userPriority, uint32_t groupPriority, uint32_t callTypes, uint32_t callKinds, uint32_t participantType, uint32_t length), \
    (instance, server, level, outcome, priority, userPriority, groupPriority, callTypes, callKinds, participantType, length)) \
  /* The address of the next CallOutputRecord of the server's last input, or 0. It holds until this is called again. */ \
  X(uint32_t, serverOutput, \
    (void *instance, uint32_t server), \
    (instance, server)) \
  /* The bytes that a call needs, without its members; or MCPTT_STATUS_OUT_OF_RANGE. The capacity is at least 1. */ \
  X(int32_t, callSize, \
    (void *instance, uint32_t queueCapacity), \
    (instance, queueCapacity)) \
  /* Sets up a call with the default settings. It starts with MCPTT_CALL_INPUT_START or MCPTT_CALL_INPUT_ATTACH. */ \
  X(int32_t, callInit, \
    (void *instance, uint32_t call, uint32_t server, uint32_t queueCapacity, uint32_t ssrc), \
    (instance, call, server, queueCapacity, ssrc)) \
  /* Allowed at any time. A running timer keeps its deadline. */ \
  X(int32_t, callSet, \
    (void *instance, uint32_t call, int32_t key, uint32_t value), \
    (instance, call, key, value)) \
  /* The bytes that a member needs, or MCPTT_STATUS_OUT_OF_RANGE. */ \
  X(int32_t, memberSize, \
    (void *instance, uint32_t userIdLength, uint32_t typeLength), \
    (instance, userIdLength, typeLength)) \
  /* Sets up a member that has negotiated nothing, in no call. `reference` is a random number. The texts are copied. */ \
  X(int32_t, memberInit, \
    (void *instance, uint32_t member, uint32_t audioSsrc, uint32_t reference, uint32_t userId, uint32_t userIdLength, uint32_t participantType, uint32_t typeLength), \
    (instance, member, audioSsrc, reference, userId, userIdLength, participantType, typeLength)) \
  /* Allowed at any time. A request that is granted or queued keeps its priority. */ \
  X(int32_t, memberSet, \
    (void *instance, uint32_t member, int32_t key, uint32_t value), \
    (instance, member, key, value)) \
  /* Returns a Status or a ServerStatus. `member` is 0 where the input has none. */ \
  X(int32_t, callInput, \
    (void *instance, uint32_t call, uint32_t now, int32_t input, uint32_t member, uint32_t value), \
    (instance, call, now, input, member, value)) \
  /* Takes the first message in what is left of a datagram from `member`. Returns how many bytes it used, which is none */ \
  /* if a timer fired instead; or a fault, if any part of the datagram is malformed. */ \
  X(int32_t, callReceive, \
    (void *instance, uint32_t call, uint32_t now, uint32_t member, uint32_t datagram, uint32_t length), \
    (instance, call, now, member, datagram, length)) \
  /* The milliseconds until the call needs a MCPTT_CALL_INPUT_TICK, or -1 if no timer runs. */ \
  X(int32_t, callWait, \
    (void *instance, uint32_t call, uint32_t now), \
    (instance, call, now)) \
  /* The address of the ClaimRecord for a ClaimIndex, or for a place in the queue from 0; or 0 if there is none. */ \
  X(uint32_t, callClaim, \
    (void *instance, uint32_t call, int32_t index), \
    (instance, call, index))

#endif
