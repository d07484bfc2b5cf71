import type { Write } from "../../editions/edition.ts";
import type { Phrase, Section } from "../phrases.ts";

/* The pages of our own OAuth server. */

export const agents = {
  asks: ["{name} asks for access", "يطلب {name} إذنًا بالوصول"],
  code: ["Code", "الرمز"],
  publishedBy: ["Published by", "الناشر"],
  redirectsTo: ["Redirects to", "سيُعاد توجيهك إلى"],
  localProgram: ["A program on this device", "برنامج على هذا الجهاز"],
  ableTo: ["It will be able to", "سيتمكن من"],
  deviceCaution: [
    "Continue only if your own device is showing this code right now. If someone sent it to you, they would get the access.",
    "لا تتابع إلا إذا كان جهازك أنت يعرض هذا الرمز الآن. فإن كان أحد قد أرسله إليك، فهو من سيحصل على صلاحية الوصول.",
  ],
  nameCaution: [
    "This app chose its own name, and nobody has checked it. Continue only if you have just started this yourself.",
    "اختار هذا التطبيق اسمه بنفسه، ولم يتحقق منه أحد. لا تتابع إلا إذا كنت قد بدأت هذا الطلب بنفسك للتو.",
  ],
  deny: ["Deny", "رفض"],
  allow: ["Allow", "سماح"],
  readOnly: ["Give access for reading only", "منح صلاحية الاطلاع فقط"],
  otherOrganization: ["Use another organization", "استخدام مؤسسة أخرى"],

  deviceTitle: ["Connect a device", "ربط جهاز"],
  deviceIntro: [
    "Enter the code that your own device or program is showing.",
    "أدخل الرمز الظاهر على جهازك أو في برنامجك.",
  ],
  continue: ["Continue", "متابعة"],
  deviceConnected: ["Device connected", "تم ربط الجهاز"],
  returnToDevice: ["Return to your device. You can close this page.", "عُد إلى جهازك. يمكنك إغلاق هذه الصفحة."],
  accessDenied: ["Access denied", "تم رفض الوصول"],
  deviceNotConnected: [
    "The device was not connected. You can close this page.",
    "لم يُربط الجهاز. يمكنك إغلاق هذه الصفحة.",
  ],
  nothingChanged: ["This changed nothing", "لم يتغيّر شيء"],
  alreadyAllowed: ["The device was already allowed", "سبق السماح لهذا الجهاز"],
  allowedElsewhere: [
    "This code was allowed in another tab, or by someone else, and that decision stands. To end the device's access, whoever allowed it can revoke it in the list of connected apps.",
    "سُمح بهذا الرمز في علامة تبويب أخرى، أو سمح به شخص آخر، وذلك القرار هو الساري. لإنهاء وصول الجهاز، يستطيع من سمح به سحب صلاحيته من قائمة التطبيقات المتصلة.",
  ],
  deniedElsewhere: [
    "This code had already been denied, so the device was not connected. To connect it, start again on the device.",
    "سبق رفض هذا الرمز، فلم يُربط الجهاز. لربطه، ابدأ من جديد على الجهاز.",
  ],
  deviceEnded: ["The device has no access", "ليست لدى الجهاز صلاحية الوصول"],
  allowedThenEnded: [
    "This code was allowed, and that access has since ended. To connect the device, start again on it.",
    "سُمح بهذا الرمز، ثم انتهت تلك الصلاحية. لربط الجهاز، ابدأ من جديد عليه.",
  ],
  accessAllowed: ["Access allowed", "تم السماح بالوصول"],
  notConnected: ["The app was not connected", "لم يُربط التطبيق"],
  closeTab: ["Once the app has opened, you can close this tab.", "يمكنك إغلاق علامة التبويب هذه بعد أن يُفتح التطبيق."],
  returnToHost: ["Return to {host}", "العودة إلى {host}"],
  returnToApp: ["Return to the app", "العودة إلى التطبيق"],

  guideTitle: ["Connect an app to {app}", "ربط تطبيق مع {app}"],
  guideIntro: [
    "Give an assistant the MCP address. It opens a browser, where you sign in and choose whether to allow it.",
    "أعطِ المساعد عنوان MCP، وسيفتح لك متصفحًا تسجّل فيه الدخول وتقرر السماح له أو رفضه.",
  ],
  forDevelopers: ["For developers", "للمطوّرين"],
  guideDocuments: [
    "The {metadata} lists the OAuth endpoints, and the {openapi} describes the JSON API.",
    "تسرد {metadata} نقاط نهاية OAuth، ويصف {openapi} واجهة JSON البرمجية.",
  ],
  metadata: ["server's metadata", "البيانات الوصفية للخادم"],
  openapi: ["OpenAPI document", "مستند OpenAPI"],
  guideSteps: [
    "Register a client, or use the URL of its metadata document as its id. Then use the authorization code grant with S256 PKCE, or the device grant. Name one of the addresses above as {resource} for a token that works only there, and send the token as {header}.",
    "سجّل تطبيقًا، أو اجعل عنوان مستند بياناته الوصفية معرّفًا له. ثم استخدم مسار رمز التفويض مع PKCE بطريقة S256، أو مسار الأجهزة. ضع أحد العنوانين أعلاه في {resource} لتحصل على رمز وصول لا يعمل إلا فيه، وأرسل الرمز في الترويسة {header}.",
  ],
  scopes: ["Scopes", "الصلاحيات"],
} satisfies Section;

/** The scopes that name no resource. Any other is a right over a resource. */
export const scopes = {
  openid: ["Recognize you, without your name", "التعرّف عليك دون معرفة اسمك"],
  offline_access: ["Stay connected while you are away", "البقاء متصلًا في غيابك"],
  "organization:read": ["Read the organization's profile", "الاطلاع على ملف المؤسسة"],
} satisfies Section;

export const rights = {
  read: ["Read {what}", "الاطلاع على {what}"],
  create: ["Add or overwrite {what}", "إضافة سجلات {what} أو استبدالها"],
  update: ["Change {what}", "تعديل {what}"],
  delete: ["Delete {what}", "حذف {what}"],
} satisfies Record<"read" | Exclude<Write, "upsert">, Phrase>;

/** The English is also the `error_description` that a client gets. */
export const failures = {
  unknown_client: [
    "This app is not registered here. Remove the connection in it and add it again.",
    "هذا التطبيق غير مسجّل هنا. احذف الاتصال منه ثم أضفه من جديد.",
  ],
  wrong_redirect_uri: [
    "The app's redirect_uri is missing, or is not one that it registered.",
    "قيمة redirect_uri مفقودة، أو ليست من العناوين التي سجّلها التطبيق.",
  ],
  missing_parameter: ["{detail} is required.", "المعامل {detail} مطلوب."],
  repeated_parameter: ["{detail} was given more than once.", "ورد المعامل {detail} أكثر من مرة."],
  not_a_form: [
    "The body must be application/x-www-form-urlencoded.",
    "يجب أن يكون محتوى الطلب من النوع application/x-www-form-urlencoded.",
  ],
  request_object: ["request is not supported.", "المعامل request غير مدعوم."],
  request_uri: ["request_uri is not supported.", "المعامل request_uri غير مدعوم."],
  wrong_response_type: ["response_type must be code.", "يجب أن تكون قيمة response_type هي code."],
  wrong_response_mode: ["response_mode must be query.", "يجب أن تكون قيمة response_mode هي query."],
  wrong_max_age: ["max_age must be a number of seconds.", "يجب أن تكون قيمة max_age عددًا من الثواني."],
  wrong_resource: [
    "resource must be one of these, or be left out: {detail}.",
    "يجب حذف المعامل resource، أو أن تكون قيمته إحدى هذه القيم: {detail}.",
  ],
  wrong_scope: [
    "This client may ask for these scopes: {detail}.",
    "يمكن لهذا التطبيق طلب هذه الصلاحيات فقط: {detail}.",
  ],
  wrong_grant_type: [
    "This client is not registered for the grant type {detail}.",
    "هذا التطبيق غير مسجّل لنوع التفويض {detail}.",
  ],
  pkce_required: [
    "PKCE is required: send code_challenge, with S256 as code_challenge_method.",
    "استخدام PKCE إلزامي: أرسل code_challenge، واجعل قيمة code_challenge_method هي S256.",
  ],
  long_state: ["state must be at most {detail} characters.", "يجب ألا يزيد عدد أحرف state على {detail}."],
  long_nonce: ["nonce must be at most {detail} characters.", "يجب ألا يزيد عدد أحرف nonce على {detail}."],
  silent_request: ["Every request is shown to the person.", "لا بد من عرض كل طلب على المستخدم."],
  wrong_prompt: ["prompt=none cannot be combined with another value.", "لا يمكن الجمع بين prompt=none وقيمة أخرى."],
  wrong_id_token_hint: [
    "id_token_hint must be an ID token that this service gave this client, under a key that is still published.",
    "يجب أن تكون قيمة id_token_hint رمز هوية أصدرته هذه الخدمة لهذا التطبيق، بمفتاح ما زال منشورًا.",
  ],
  login_needed: ["The person must sign in first.", "يجب أن يسجّل المستخدم الدخول أولًا."],
  another_person: [
    "The person who signed in is not the one that the app expects.",
    "المستخدم الذي سجّل الدخول ليس من يتوقعه التطبيق.",
  ],
  document_address: [
    "The client's metadata document must be at an https URL with a path, on another public host name and the default port.",
    "يجب أن يكون مستند البيانات الوصفية للتطبيق على عنوان https ذي مسار، وعلى مضيف عام آخر بالمنفذ الافتراضي.",
  ],
  document_unreachable: [
    "The client's metadata document could not be fetched within 5 seconds.",
    "تعذّر جلب مستند البيانات الوصفية للتطبيق خلال 5 ثوانٍ.",
  ],
  document_refused: [
    "The client's metadata document must be served with status 200, without a redirect, but its host answered {detail}. The operator of this service can store a copy instead.",
    "يجب تقديم مستند البيانات الوصفية للتطبيق بالحالة 200 دون إعادة توجيه، لكن مضيفه ردّ بالحالة {detail}. يمكن لمشغّل هذه الخدمة حفظ نسخة منه بدلًا من ذلك.",
  ],
  document_too_large: [
    "The client's metadata document is larger than 8 KiB.",
    "يتجاوز حجم مستند البيانات الوصفية للتطبيق 8 كيبيبايت.",
  ],
  document_not_json: [
    "The client's metadata document is not a JSON object.",
    "مستند البيانات الوصفية للتطبيق ليس كائن JSON.",
  ],
  document_invalid: [
    "The client's metadata document is not valid. {detail}",
    "مستند البيانات الوصفية للتطبيق غير صالح. {detail}",
  ],
  request_expired: [
    "This request has expired. Start again from the app.",
    "انتهت صلاحية هذا الطلب. ابدأ من جديد من التطبيق.",
  ],
  session_ended: [
    "The session that this page was made for has ended. Start again from the app.",
    "انتهت الجلسة التي أُنشئت لها هذه الصفحة. ابدأ من جديد من التطبيق.",
  ],
  signed_out: [
    "You are not signed in to this site. Sign in, in another tab, and then try again.",
    "لم تسجّل الدخول إلى هذا الموقع. سجّل الدخول في علامة تبويب أخرى، ثم أعد المحاولة.",
  ],
  assistants_not_allowed: [
    "Your account may not connect apps for this team. Ask someone who manages your team to allow it, and then try again.",
    "لا يحق لحسابك ربط التطبيقات لهذا الفريق. اطلب ممن يدير فريقك السماح بذلك، ثم أعد المحاولة.",
  ],
  team_not_connected: [
    "Your team has not connected Qentrah. Ask someone who manages your team to connect it, and then try again.",
    "لم يربط فريقك Qentrah. اطلب ممن يدير فريقك ربطه، ثم أعد المحاولة.",
  ],
  team_lapsed: [
    "Your team's connection to Qentrah has ended. Ask someone who manages your team to reconnect it, and then try again.",
    "انتهى اتصال فريقك مع Qentrah. اطلب ممن يدير فريقك إعادة ربطه، ثم أعد المحاولة.",
  ],
  member_lacks_scopes: [
    "The app asks only for permissions that your account or your team's connection lacks. Ask whoever runs this site for them, and then try again.",
    "لا يطلب التطبيق إلا صلاحيات لا يملكها حسابك أو اتصال فريقك. اطلبها من المسؤول عن هذا الموقع، ثم أعد المحاولة.",
  ],
  login_needs_manager: [
    "The app asks for proof of a sign-in at Qentrah, which only someone who manages your team can give. Ask them to connect it.",
    "يطلب التطبيق إثباتًا لتسجيل الدخول في Qentrah، ولا يستطيع تقديمه إلا من يدير فريقك. اطلب منه ربط التطبيق.",
  ],
  qentrah_needed: [
    "This request needs a sign-in at Qentrah, with the permissions that the app asks for. Try again to go there.",
    "يحتاج هذا الطلب إلى تسجيل الدخول في Qentrah بالصلاحيات التي يطلبها التطبيق. أعد المحاولة للانتقال إليه.",
  ],
  account_changed: [
    "This page was opened under another account or team than the one that is signed in now. Start again from the app.",
    "فُتحت هذه الصفحة بحساب أو فريق غير المسجَّل دخوله الآن. ابدأ من جديد من التطبيق.",
  ],
  connection_changed: [
    "Your team's connection to Qentrah has changed since this page was opened. Start again from the app.",
    "تغيّر اتصال فريقك مع Qentrah منذ فتح هذه الصفحة. ابدأ من جديد من التطبيق.",
  ],
  foreign_decision: ["The decision did not come from this service's own page.", "لم يصدر القرار من صفحة هذه الخدمة."],
  wrong_decision: ["decision must be allow, read or deny.", "يجب أن تكون قيمة decision هي allow أو read أو deny."],
  denied: ["The person denied the request.", "رفض المستخدم الطلب."],
  denied_at_qentrah: [
    "The request was denied at Qentrah, so the app has no access. Only an owner of the organization can allow it.",
    "رُفض الطلب في Qentrah، فلم يحصل التطبيق على صلاحية الوصول. لا يستطيع السماح به إلا مالك المؤسسة.",
  ],
  session_lacks_scopes: [
    "This browser has no session with the permissions that the app asks for.",
    "لا توجد في هذا المتصفح جلسة تملك الصلاحيات التي يطلبها التطبيق.",
  ],
  sign_in_failed: ["Signing in at Qentrah did not succeed.", "لم ينجح تسجيل الدخول في Qentrah."],
  malformed_user_code: [
    "A code has eight letters, such as BCDF-GHJK.",
    "يتكوّن الرمز من ثمانية أحرف لاتينية، مثل BCDF-GHJK.",
  ],
  wrong_user_code: [
    "That code is wrong, used or expired. Check it on your device.",
    "هذا الرمز خاطئ أو مستخدم أو منتهي الصلاحية. تحقّق منه على جهازك.",
  ],
  too_many_user_codes: [
    "There have been too many wrong codes. Try again in 10 minutes.",
    "أُدخلت رموز خاطئة كثيرة. أعد المحاولة بعد 10 دقائق.",
  ],
} satisfies Section;
