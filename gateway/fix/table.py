"""The one table of FIX fields, groups and messages, for FIX 4.4 and for 5.0 SP2 over FIXT.1.1.

A field is `tag Name TYPE`, then its values if they are limited; `+` marks a value that 5.0 added.
A layout lists tags in their standard order: `!` marks a required one, `[...]` the entries of a
group, and `/4` or `/5` a place that only one version has. Tags above 956 exist only in 5.0.

A standard tag that is not in FIELDS is passed over on any application message. One that is in
FIELDS must be in the message's layout, or among the tags that it passes over.
"""

from typing import Final, NamedTuple

_SECURITY_TYPES = """? ABS AMENDED AN BA BDN BN BOX BRADY BRIDGE BUYSELL CAMM CAN CASH CB CD CDS CL
    CMB CMBS CMO COFO COFP CORP CP CPP CS CTB DEFLTED DINP DN DUAL EUCD EUCORP EUCP EUFRN EUSOV
    EUSUPRA FAC FADN FOR FORWARD FRN FUT FXFWD FXNDF FXSPOT FXSWAP GO IET IRS LOFC LQN MATURED MBS
    MF MIO MLEG MPO MPP MPT MT MTN NONE ONITE OOC OOF OOP OPT PEF PFAND PN PROV PS PZFJ RAN REPLACD
    REPO RETIRED REV RVLV RVLVTRM SECLOAN SECPLEDGE SLQN SPCLA SPCLO SPCLT STN STRUCT SUPRA SWING
    TAN TAXA TB TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TLQN TMCP TNOTE TPRN TRAN UST USTB VRDN
    WAR WITHDRN XCN XLINKD YANK YCD"""

FIELDS: Final = f"""
1 Account STRING; 6 AvgPx PRICE; 7 BeginSeqNo SEQNUM; 8 BeginString STRING; 9 BodyLength LENGTH;
10 CheckSum STRING; 11 ClOrdID STRING; 14 CumQty QTY; 15 Currency CURRENCY; 16 EndSeqNo SEQNUM;
17 ExecID STRING; 18 ExecInst MULTIPLEVALUESTRING; 19 ExecRefID STRING; 21 HandlInst CHAR 1 2 3;
31 LastPx PRICE; 32 LastQty QTY; 34 MsgSeqNum SEQNUM; 35 MsgType STRING; 36 NewSeqNo SEQNUM;
37 OrderID STRING; 38 OrderQty QTY; 39 OrdStatus CHAR 0 1 2 4 8 C;
40 OrdType CHAR 1 2 3 4 +5 6 7 8 9 +A +B +C D E +F G +H I J K L M P +Q; 41 OrigClOrdID STRING;
42 OrigTime UTCTIMESTAMP; 33 NoLinesOfText NUMINGROUP; 43 PossDupFlag BOOLEAN; 44 Price PRICE;
45 RefSeqNum SEQNUM; 49 SenderCompID STRING; 50 SenderSubID STRING; 52 SendingTime UTCTIMESTAMP;
54 Side CHAR 1 2 3 4 5 6 7 8 9 A B C D E F G; 55 Symbol STRING; 56 TargetCompID STRING;
57 TargetSubID STRING; 58 Text TEXT; 59 TimeInForce CHAR 0 1 2 3 4 5 6 7 +8 +9;
60 TransactTime UTCTIMESTAMP; 75 TradeDate LOCALMKTDATE; 89 Signature DATA;
90 SecureDataLen LENGTH; 91 SecureData DATA; 93 SignatureLength LENGTH; 95 RawDataLength LENGTH;
96 RawData DATA; 97 PossResend BOOLEAN; 98 EncryptMethod INT 0; 99 StopPx PRICE;
102 CxlRejReason INT 0 1 2 6 99; 103 OrdRejReason INT 0 1 2 3 5 6 11 13 15 99; 108 HeartBtInt INT;
110 MinQty QTY; 111 MaxFloor QTY; 112 TestReqID TEXT; 115 OnBehalfOfCompID STRING;
116 OnBehalfOfSubID STRING; 117 QuoteID STRING; 122 OrigSendingTime UTCTIMESTAMP;
123 GapFillFlag BOOLEAN; 126 ExpireTime UTCTIMESTAMP; 128 DeliverToCompID STRING;
129 DeliverToSubID STRING; 132 BidPx PRICE; 133 OfferPx PRICE; 134 BidSize QTY; 135 OfferSize QTY;
141 ResetSeqNumFlag BOOLEAN; 142 SenderLocationID STRING; 143 TargetLocationID STRING;
144 OnBehalfOfLocationID STRING; 145 DeliverToLocationID STRING; 146 NoRelatedSym NUMINGROUP;
148 Headline TEXT; 150 ExecType CHAR 0 4 5 8 C D F H I +L; 151 LeavesQty QTY;
167 SecurityType STRING {_SECURITY_TYPES}; 168 EffectiveTime UTCTIMESTAMP;
200 MaturityMonthYear MONTHYEAR; 201 PutOrCall INT 0 1; 202 StrikePrice PRICE;
207 SecurityExchange EXCHANGE; 211 PegOffsetValue FLOAT; 212 XmlDataLen LENGTH; 213 XmlData DATA;
231 ContractMultiplier FLOAT; 262 MDReqID STRING; 263 SubscriptionRequestType CHAR 0 1 2;
264 MarketDepth INT; 265 MDUpdateType INT 0 1; 266 AggregatedBook BOOLEAN;
267 NoMDEntryTypes NUMINGROUP; 268 NoMDEntries NUMINGROUP; 269 MDEntryType CHAR;
270 MDEntryPx PRICE; 271 MDEntrySize QTY; 272 MDEntryDate UTCDATEONLY; 273 MDEntryTime UTCTIMEONLY;
279 MDUpdateAction CHAR 0 1 2; 281 MDReqRejReason CHAR 0 1 2 5 7 8;
282 MDEntryOriginator STRING; 290 MDEntryPositionNo INT;
293 DefBidSize QTY; 294 DefOfferSize QTY; 295 NoQuoteEntries NUMINGROUP; 296 NoQuoteSets NUMINGROUP;
297 QuoteStatus INT 0 1 4 5 6 7; 298 QuoteCancelType INT 1 2 3 4 +5 +6 +7 +8;
299 QuoteEntryID STRING; 300 QuoteRejectReason INT 1 2 3 6 7 8 9 99; 302 QuoteSetID STRING;
304 TotNoQuoteEntries INT; 320 SecurityReqID STRING; 322 SecurityResponseID STRING;
324 SecurityStatusReqID STRING; 325 UnsolicitedIndicator BOOLEAN;
326 SecurityTradingStatus INT 2 17 18 20; 335 TradSesReqID STRING; 336 TradingSessionID STRING;
340 TradSesStatus INT 1 2 3; 347 MessageEncoding STRING; 354 EncodedTextLen LENGTH;
355 EncodedText DATA; 368 QuoteEntryRejectReason INT 1 2 3 6 7 8 9 99;
369 LastMsgSeqNumProcessed SEQNUM; 371 RefTagID INT; 372 RefMsgType STRING;
373 SessionRejectReason INT; 378 ExecRestatementReason INT 3 8; 379 BusinessRejectRefID STRING;
380 BusinessRejectReason INT 0 3; 383 MaxMessageSize LENGTH; 384 NoMsgTypes NUMINGROUP;
385 MsgDirection CHAR R S; 386 NoTradingSessions NUMINGROUP; 388 DiscretionInst CHAR;
393 TotNoRelatedSym INT; 432 ExpireDate LOCALMKTDATE; 434 CxlRejResponseTo CHAR 1 2;
447 PartyIDSource CHAR; 448 PartyID STRING; 452 PartyRole INT; 453 NoPartyIDs NUMINGROUP;
461 CFICode STRING; 464 TestMessageIndicator BOOLEAN; 487 TradeReportTransType INT;
523 PartySubID STRING; 526 SecondaryClOrdID STRING; 527 SecondaryExecID STRING;
530 MassCancelRequestType CHAR 1 2 3 4 5 6 7 +8 +9 +A +B +C; 531 MassCancelResponse CHAR 0 1 7;
532 MassCancelRejectReason INT 0 1; 533 TotalAffectedOrders INT; 541 MaturityDate LOCALMKTDATE;
552 NoSides NUMINGROUP; 553 Username STRING; 554 Password TEXT;
559 SecurityListRequestType INT 0 1 2 3 4 +5; 560 SecurityRequestResult INT 0 1 2;
562 MinTradeVol QTY; 568 TradeRequestID STRING; 569 TradeRequestType INT 0 1 2 3 4;
570 PreviouslyReported BOOLEAN; 571 TradeReportID STRING; 580 NoDates NUMINGROUP;
581 AccountType INT; 584 MassStatusReqID STRING; 585 MassStatusReqType INT 1 2 3 4 5 6 7 8 +9 +10;
625 TradingSessionSubID STRING; 627 NoHops NUMINGROUP; 628 HopCompID STRING;
629 HopSendingTime UTCTIMESTAMP; 630 HopRefID SEQNUM; 702 NoPositions NUMINGROUP;
703 PosType STRING; 704 LongQty QTY; 705 ShortQty QTY; 707 PosAmtType STRING;
708 PosAmt AMT; 706 PosQtyStatus INT; 709 PosTransType INT 1 2 3 4 5 +6; 710 PosReqID STRING;
712 PosMaintAction INT 1 2 3 +4; 713 OrigPosReqRefID STRING; 715 ClearingBusinessDate LOCALMKTDATE;
722 PosMaintStatus INT 0 2; 723 PosMaintResult INT 0 1;
721 PosMaintRptID STRING; 724 PosReqType INT 0 1 2 3 +4 +5 +6; 727 TotalNumPosReports INT;
728 PosReqResult INT 0 1 2; 729 PosReqStatus INT 0 2; 730 SettlPrice PRICE;
731 SettlPriceType INT 1; 734 PriorSettlPrice PRICE; 748 TotNumTradeReports INT;
749 TradeRequestResult INT 0 99; 750 TradeRequestStatus INT 0 1 2; 753 NoPosAmt NUMINGROUP;
779 LastUpdateTime UTCTIMESTAMP; 789 NextExpectedMsgSeqNum SEQNUM; 790 OrdStatusReqID STRING;
802 NoPartySubIDs NUMINGROUP; 803 PartySubIDType INT; 828 TrdType INT;
851 LastLiquidityInd INT 1 2; 880 TrdMatchID STRING; 893 LastFragment BOOLEAN;
899 MarginExcess AMT; 900 TotalNetValue AMT; 908 CollRptID STRING; 909 CollInquiryID STRING;
910 CollStatus INT 3; 911 TotNumReports INT; 912 LastRptRequested BOOLEAN;
945 CollInquiryStatus INT 4; 965 SecurityStatus STRING; 969 MinPriceIncrement FLOAT;
572 TradeReportRefID STRING; 751 TradeReportRejectReason INT 1 2 3 99;
818 SecondaryTradeReportID STRING; 856 TradeReportType INT 0 1 2 3 4 5 6 7;
64 SettlDate LOCALMKTDATE; 920 EndAccruedInterestAmt AMT; 939 TrdRptStatus INT 0 1;
288 MDEntryBuyer STRING; 289 MDEntrySeller STRING; 346 NumberOfOrders INT;
1003 TradeID STRING; 1084 DisplayMethod CHAR; 1128 ApplVerID STRING 9; 1129 CstmApplVerID STRING;
1130 RefApplVerID STRING; 1131 RefCstmApplVerID STRING; 1137 DefaultApplVerID STRING 9;
1138 DisplayQty QTY; 1140 MaxTradeVol QTY; 1148 LowLimitPrice PRICE; 1149 HighLimitPrice PRICE;
1156 ApplExtID INT; 1167 QuoteEntryStatus INT 0 5; 1369 MassActionReportID STRING;
1406 RefApplExtID INT; 1407 DefaultApplExtID INT; 1408 DefaultCstmApplVerID STRING;
1409 SessionStatus INT; 1410 DefaultVerIndicator BOOLEAN
"""

HEADER: Final = """8! 9! 35! 1128 1156 1129 49! 56! 115 128 90 91 34! 50 142 57 143 116 144 129 145
    43 97 52! 122 212 213 347 369 627[628 629 630]"""
TRAILER: Final = "93 89 10!"

# Each length field, and the data field after it, whose value may hold any byte.
_LENGTHS = "90 95 212 348 350 354 356 358 360 362 364 445 618 621 1184 1401 1403"
DATA_AFTER: Final = {93: 89} | {int(tag): int(tag) + 1 for tag in _LENGTHS.split()}

SESSION: Final = "session"
IN: Final = "from the agent"
OUT: Final = "to the agent"
BOTH: Final = "either way"


class Entry(NamedTuple):
    name: str
    flow: str
    layout: str
    passes_over: str = ""


_TEXT = "58 354 355"
_PARTIES = "453[448 447 452 802[523 803]]"
_INSTRUMENT = "461 167 200 541 201 202 231 207"
_ORDER = f"""{_PARTIES} 1 21 18 110 1138 1084 111 386[336 625] 55{{}} {_INSTRUMENT} 54{{}} 60{{}} 38
    40{{}} 44 99 15 59 168 432 126 211 388 {_TEXT}"""
_QUOTE = "132 133 134 135"
_UNREAD = "15 58 60 64 75 336 354 355 526 581 625 965 969"  # standard on many requests

MESSAGES: Final = {
    "0": Entry("Heartbeat", SESSION, "112"),
    "1": Entry("TestRequest", SESSION, "112!"),
    "2": Entry("ResendRequest", SESSION, "7! 16!"),
    "3": Entry("Reject", SESSION, f"45! 371 372 1130 1406 1131 373 {_TEXT}"),
    "4": Entry("SequenceReset", SESSION, "123 36!"),
    "5": Entry("Logout", SESSION, f"1409 {_TEXT}"),
    "A": Entry(
        "Logon",
        SESSION,
        f"""98! 108! 95 96 141 789 383 384[372 385 1130 1406 1131 1410] 464 553 554 1409 1137! 1407
        1408 {_TEXT}""",
    ),
    "j": Entry("BusinessMessageReject", BOTH, f"45 372! 1130 1406 1131 379 380! {_TEXT}"),
    "B": Entry("News", OUT, "42 148! 33![58!]"),
    # Orders
    "D": Entry("NewOrderSingle", IN, "11! " + _ORDER.format(*"!!!!"), f"{_UNREAD} 117"),
    "G": Entry("OrderCancelReplaceRequest", IN, "37 41 11! " + _ORDER.replace("{}", ""), _UNREAD),
    "F": Entry(
        "OrderCancelRequest",
        IN,
        f"41 37 11! 1 {_PARTIES} 55 {_INSTRUMENT} 54 60 38",
        f"{_UNREAD} 21 40 44 59 99",
    ),
    "H": Entry("OrderStatusRequest", IN, f"37 11 {_PARTIES} 790 1 55 {_INSTRUMENT} 54", _UNREAD),
    "AF": Entry(
        "OrderMassStatusRequest", IN, f"584! 585! {_PARTIES} 1 55 {_INSTRUMENT} 965 54", _UNREAD
    ),
    "q": Entry(
        "OrderMassCancelRequest", IN, f"11! 530! {_PARTIES} 1 55 {_INSTRUMENT} 54 60", _UNREAD
    ),
    "8": Entry(
        "ExecutionReport",
        OUT,
        """37! 526 527 11 41 790 584 911 912 880/5 17! 19 150! 39! 103 378 1 55! 54! 38 40 44 99 59
        432 32 31 151! 14! 6! 75 60 1138 111 58 851""",
    ),
    "9": Entry("OrderCancelReject", OUT, "37! 11! 41! 39! 1 60 434! 102 58"),
    "r": Entry("OrderMassCancelReport", OUT, "11 37! 1369! 530! 531! 532 533 55 54 60 58"),
    # Quotes
    "S": Entry(
        "Quote",
        IN,
        f"117! {_PARTIES} 55! {_INSTRUMENT} 1 {_QUOTE} 60",
        f"{_UNREAD} 38 40 54 110",
    ),
    "i": Entry(
        "MassQuote",
        IN,
        f"117! {_PARTIES} 1 293 294 296![302! 304 893 295![299! 55 {_INSTRUMENT} {_QUOTE}]]",
        f"{_UNREAD} 40",
    ),
    "Z": Entry("QuoteCancel", IN, f"117 298! {_PARTIES} 1 295[55 {_INSTRUMENT}]", _UNREAD),
    "AI": Entry("QuoteStatusReport", OUT, f"117! 55! 54 1 {_QUOTE} 60 297! 300/5 58"),
    "b": Entry(
        "MassQuoteAcknowledgement", OUT, "117 297! 300 1 58 296[302 304 295[299 55 1167 368]]"
    ),
    # Market data
    "V": Entry(
        "MarketDataRequest",
        IN,
        f"262! 263! {_PARTIES} 264 265 266 267[269!] 146[55! {_INSTRUMENT}]",
        f"{_UNREAD} 271 386",
    ),
    "W": Entry(
        "MarketDataSnapshotFullRefresh",
        OUT,
        "262 55! 207 779/5 268![269! 270 271 272 273 282 37 288 289 346 290 58]",
    ),
    "X": Entry(
        "MarketDataIncrementalRefresh",
        OUT,
        "262 268![279! 269 55 270 271 272 273 282 37 288 289 346 58]",
    ),
    "Y": Entry("MarketDataRequestReject", OUT, "262! 281 58"),
    "x": Entry("SecurityListRequest", IN, f"320! 559! 55 {_INSTRUMENT} 263", _UNREAD),
    "y": Entry(
        "SecurityList",
        OUT,
        """320! 322! 560! 393 893
        146[55 461 200 541 201/4 202 231 969 201/5 207 1148 1149 562/5 1140 15 562/4 58/4]""",
    ),
    "e": Entry("SecurityStatusRequest", IN, f"324! 55! {_INSTRUMENT} 263!", _UNREAD),
    "f": Entry("SecurityStatus", OUT, "324 55! 325 326 58"),
    "g": Entry("TradingSessionStatusRequest", IN, "335! 336 263!", f"{_UNREAD} 207"),
    "h": Entry("TradingSessionStatus", OUT, "335 336! 325 340! 58"),
    # Reconciling
    "AD": Entry(
        "TradeCaptureReportRequest",
        IN,
        f"568! 569! 263 37 11 880 {_PARTIES} 1 55 {_INSTRUMENT} 580[75 779/5 60] 54",
        f"{_UNREAD} 17 150 571 715 818 828 1003",
    ),
    "AQ": Entry("TradeCaptureReportRequestAck", OUT, "568! 569! 263 748 749! 750! 55 58"),
    "AE": Entry(
        "TradeCaptureReport",
        BOTH,
        f"""571! 1003 487 856 568 828 150 748 912 325 572 818 880 17 570 55 {_INSTRUMENT} 32 31 75
        60 64 552[54! 37/4 11/4 {_PARTIES} 1 920 58 37/5 11/5]""",
        """6 14 15 18 38 39 40 44 59 99 126 151 263 336 354 355 378 526 527 581 625 707 708 715 753
        779 939 965 969 1084 1138""",
    ),
    "AR": Entry("TradeCaptureReportAck", OUT, "571! 487 856 828 150! 572 939 751 818 55 60 58"),
    "AN": Entry(
        "RequestForPositions",
        IN,
        f"710! 724! 263 {_PARTIES} 1 581 55 {_INSTRUMENT} 715 60",
        f"{_UNREAD} 386",
    ),
    "AO": Entry(
        "RequestForPositionsAck", OUT, "721! 710 727 728! 729! 453![448 447 452] 1! 581! 58"
    ),
    "AP": Entry(
        "PositionReport",
        OUT,
        """721! 710 724 727 728! 715! 453![448 447 452] 1! 581! 55 730 731 734 702[703 704 705]
        753[707 708]""",
    ),
    "BB": Entry(
        "CollateralInquiry",
        IN,
        f"909 263 {_PARTIES} 1",
        f"{_UNREAD} {_INSTRUMENT} 11 17 37 44 54 55 571 715 818 899 900 920",
    ),
    "BA": Entry("CollateralReport", OUT, "908! 909 910! 911 912 1 15 899 900 58"),
    "BG": Entry("CollateralInquiryAck", OUT, "909! 945! 1 58"),
    # Options
    "AL": Entry(
        "PositionMaintenanceRequest",
        IN,
        f"710! 709! 712! 713 715 {_PARTIES} 1 581 55! {_INSTRUMENT} 60 702[703 704 705 706]",
        f"{_UNREAD} 386 707 708 753",
    ),
    "AM": Entry(
        "PositionMaintenanceReport",
        OUT,
        "721! 709! 710 712! 713! 722! 723 715! 1! 581! 55! 60! 702[703 704] 753[707 708] 58",
    ),
}
